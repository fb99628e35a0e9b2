"""Random things to do to a front panel."""

from hypothesis import strategies as st

from fourop.core.midi import program_change
from fourop.tx81z.dumps import Kind, request
from fourop.tx81z.messages import Button, Change, Group, System, system_change, voice_change

_STRANDING = {System.RECEIVE_CHANNEL, System.EXCLUSIVE}

# Weighted towards the buttons that lead deep into the menus.
_BUTTONS = [*(b for b in Button if b is not Button.RESET), *[Button.NEXT, Button.INC] * 4]


def random_steps(chance, count, messages=0.1):
    """Buttons, with a share of other messages among them."""
    for _ in range(count):
        yield _message(chance) if chance.random() < messages else chance.choice(_BUTTONS)


def _message(chance):
    group = chance.choice([group for group in Group if group is not Group.SWITCH])
    number = chance.choice(group.numbers)
    if chance.random() < 0.2 or (group is Group.SYSTEM and number in _STRANDING):
        return chance.choice([program_change(0, number), request(chance.choice(list(Kind)), 0)])
    values = tuple(chance.randrange(chance.choice([2, 128])) for _ in range(group.width))
    return Change(group, number, values).message(0)


def messages_of(step, unit):
    """Nothing for a press that would cut `unit` off."""
    if isinstance(step, bytes):
        return [step]
    moves = step in (Button.INC, Button.DEC) and "Rcv.Ch" in unit.lcd[1]
    return [] if moves or unit.hazard(step) else [c.message(0) for c in step.changes()]


_PLACES = {
    "play single": "",
    "edit single": "edit",
    "edit sub-page": "edit next next inc",
    "edit, store held": "edit hold-store",
    "eg copy prompt": "edit hold-store right inc inc release-store",
    "utility single": "utility",
    "utility sub-page": "utility next inc",
    "init voice prompt": "utility" + " next" * 9 + " inc",
    "utility, store held": "utility hold-store",
    "play, store held": "hold-store inc",
    "store prompt": "hold-store inc inc release-store",
    "play performance": "play",
    "performance store prompt": "play hold-store inc release-store",
    "edit performance": "play edit",
    "utility performance": "play utility",
    "init performance prompt": "play utility next inc",
}
_COMPARE_PLACES = {
    "edit single": "",
    "edit sub-page": "next next inc",
    "edit, store held": "hold-store",
}

SITUATIONS = [
    (voice, place, combine)
    for voice in ("unedited", "edited", "hidden compare", "comparing")
    for place in (_COMPARE_PLACES if voice == "comparing" else _PLACES)
    for combine in (1, 0)
]
"""How an owner may have left a unit."""


def steps_to(voice, place, combine):
    """From Play Single on I01 with protect off: button names and messages, ending on I02."""
    setting = system_change(System.COMBINE, combine).message(0)
    steps = ["inc"] if voice == "unedited" else ["inc", voice_change(52, 2).message(0)]
    if voice == "comparing":
        return [*steps, setting, "edit edit", _COMPARE_PLACES[place]]
    return [
        *steps,
        "edit" if voice == "hidden compare" else "",
        setting,
        "prev prev prev play",
        _PLACES[place],
    ]


seeds = st.integers(0, 1 << 32)
