"""Random things to do to a front panel."""

from hypothesis import strategies as st

from fourop.core.midi import program_change
from fourop.tx81z.dumps import Kind, request
from fourop.tx81z.messages import Button, Change, Group, System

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


seeds = st.integers(0, 1 << 32)
