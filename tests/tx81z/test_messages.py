import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import ParameterError
from fourop.tx81z.messages import Button, Change, Group, operators_change, read_change

FORMS = [
    (Change(Group.VCED, 49, (90,)), "f0 43 12 12 31 5a f7"),
    (Change(Group.ACED, 22, (5,)), "f0 43 12 13 16 05 f7"),
    (Change(Group.SWITCH, 68, (127,)), "f0 43 12 13 44 7f f7"),
    (Change(Group.PCED, 109, (65,)), "f0 43 12 10 6d 41 f7"),
    (Change(Group.SYSTEM, 8, (0,)), "f0 43 12 10 7b 08 00 f7"),
    (Change(Group.EFFECT, 54, (49,)), "f0 43 12 10 7c 36 31 f7"),
    (Change(Group.OCTAVE, 11, (71, 63)), "f0 43 12 10 7d 0b 47 3f f7"),
    (Change(Group.KEYBOARD, 127, (108, 0)), "f0 43 12 10 7e 7f 6c 00 f7"),
    (Change(Group.PROGRAM, 127, (1, 55)), "f0 43 12 10 7f 7f 01 37 f7"),
    (operators_change((True, False, True, True)), "f0 43 12 12 5d 0b f7"),
]


@pytest.mark.parametrize(("change", "form"), FORMS)
def test_each_subgroup_is_built_and_read(change, form):
    assert change.message(2).hex(" ") == form
    assert read_change(bytes.fromhex(form)) == change


def test_buttons_have_the_panels_numbers():
    names = "reset store utility edit play prev next dec inc left right cursor"
    for number, name in enumerate(names.split(), 0x40):
        pairs = [(change.number, change.value) for change in Button.named(name).changes()]
        assert pairs == [(number, 0x7F), (number, 0)]
    assert Button.HOLD_STORE.changes() + Button.RELEASE_STORE.changes() == Button.STORE.changes()


def test_an_unknown_button_lists_the_real_ones():
    with pytest.raises(ParameterError, match="hold-store"):
        Button.named("enter")


@pytest.mark.parametrize("change", [Change(Group.ACED, 23, (0,)), Change(Group.VCED, 0, (128,))])
def test_an_impossible_change_is_never_built(change):
    with pytest.raises(ValueError):
        change.message(0)


@given(st.sampled_from(Group), st.lists(st.integers(0, 127), max_size=4))
def test_whatever_is_read_builds_the_same_message(group, body):
    message = b"\xf0\x43\x10" + group.prefix + bytes(body) + b"\xf7"
    change = read_change(message)
    assert change is None or change.message(0) == message
