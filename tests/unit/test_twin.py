import json
from random import Random

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fourop.core.errors import FormatError
from fourop.tx81z.dumps import Kind, read_dump, request
from fourop.tx81z.messages import Button, System, system_change, voice_change
from fourop.unit import saved_state
from fourop.unit.unit import Unit
from tests.support import needs
from tests.support.panels import SITUATIONS, messages_of, random_steps, seeds, steps_to
from tests.support.units import press, random_unit, send, shown


def twin_of(unit):
    """One that knows all that hardware could have told it."""
    twin = Unit()
    memory = {kind.name: data.hex() for kind, data in unit.memory.items()}
    saved_state.restore(twin, saved_state.to_plain(unit) | {"memory": memory})
    return twin


def test_a_new_twin_does_not_guess():
    twin = Unit()
    assert (shown(twin), twin.in_step, twin.leds) == ("?" * 16 + "|" + "?" * 16, False, set())
    twin.receive(voice_change(54, 3).message(0))
    assert shown(twin) == "????? LFO EDIT  | Speed=??       "
    assert twin.receive(request(Kind.VMEM, 0)) == []


def test_it_knows_a_setting_that_it_has_sent():
    twin = Unit()
    twin.receive(system_change(System.PROTECT, 0).message(0))
    assert twin.lcd[1] == "Mem Protect:off "
    press(twin, "next")
    assert twin.lcd[1] == " Combine  :???  "
    press(twin, "dec")
    assert twin.lcd[1] == " Combine  :off  "


def test_one_that_never_knew_the_mode_warns_only_of_reset():
    twin = Unit()
    press(twin, "utility inc inc")
    assert [button for button in Button if twin.hazard(button)] == [Button.RESET]


def test_it_warns_once_it_may_be_on_a_sub_page_of_utility():
    twin = Unit()
    twin.receive(voice_change(54, 3).message(0))
    press(twin, "utility")
    assert not twin.hazard(Button.INC)
    press(twin, "inc")
    assert "cassette" in twin.hazard(Button.INC)


def test_it_follows_a_voice_chosen_on_the_units_own_buttons():
    unit = random_unit()
    twin = twin_of(unit)
    twin.learn([*map(read_dump, press(unit, "inc"))], requested=False)
    assert (shown(twin), twin.in_step) == (shown(unit), True)


def test_any_other_sign_of_use_leaves_it_lost():
    unit = random_unit()
    press(unit, "edit")
    twin = twin_of(unit)
    twin.learn([*map(read_dump, press(unit, "inc edit"))], requested=False)
    assert not twin.in_step


@given(seeds)
@example(52358869)  # It ends on the master volume.
@settings(max_examples=30)
def test_whatever_happens_there_is_a_display_and_it_survives_saving(seed):
    unit, blind = random_unit(), Unit()
    for step in random_steps(Random(seed), 150):
        for message in messages_of(step, unit):
            unit.receive(message)
            blind.receive(message)
        assert {len(line) for line in (*unit.lcd, *blind.lcd)} == {16}
    saved_state.restore(again := Unit(), json.loads(json.dumps(saved_state.to_plain(blind))))
    assert again.lcd == blind.lcd


@given(st.binary(max_size=12), st.sampled_from([b"", b"\xf0\x43\x10\x10", b"\xf0\x43\x00\x7e"]))
def test_junk_does_no_harm(junk, start):
    unit = random_unit()
    unit.receive(start + bytes(byte & 0x7F for byte in junk) + b"\xf7")
    assert len(shown(unit)) == 33


@pytest.mark.parametrize("key", saved_state.to_plain(Unit()))
@pytest.mark.parametrize("junk", [-1, 999, 1.5, "7f", [99], {"x": 1}])
def test_damage_is_refused_or_harmless(key, junk):
    unit = random_unit()
    press(unit, "edit")
    twin = Unit()
    try:
        saved_state.restore(twin, saved_state.to_plain(unit) | {key: junk})
    except FormatError:
        return
    press(twin, "inc next edit play")
    assert len(shown(twin)) == 33


def test_the_stored_voice_arriving_in_play_may_be_compare():
    unit = random_unit()
    twin = twin_of(unit)
    twin.learn([*map(read_dump, press(unit, "edit inc edit"))], requested=False)
    assert (twin.comparing, twin.operators, twin.playing) == (None, None, None)


def facts(unit):
    names = ("side", "comparing", "operators", "slot", "voice", "voice_changed", "performance")
    return {"mode": unit.panel.mode} | {name: getattr(unit, name) for name in names}


@given(seeds, st.sampled_from(SITUATIONS))
@settings(max_examples=50)
def test_what_a_blind_twin_knows_is_true(seed, situation):
    unit, twin, chance = random_unit(), Unit(), Random(seed)
    send(unit, *steps_to(*situation))
    for step in random_steps(chance, 40, messages=0.3):
        for message in messages_of(Button.EDIT if chance.random() < 0.15 else step, unit):
            unit.receive(message)
            twin.receive(message)
        claims = {name: fact for name, fact in facts(twin).items() if fact is not None}
        assert claims == {name: facts(unit)[name] for name in claims}


@pytest.mark.parametrize("name", ["virtual", "port-fourop_TX81Z_in"])
def test_a_panel_saved_by_the_first_release_opens_whole(name):
    path = needs.data(f"../cases/released/.local/state/fourop/panels/{name}.json")
    plain, unit = json.loads(path.read_text()), random_unit() if name == "virtual" else Unit()
    saved_state.restore(unit, plain)
    again = json.loads(json.dumps(saved_state.to_plain(unit)))
    assert {key: again[key] for key in plain} == plain
