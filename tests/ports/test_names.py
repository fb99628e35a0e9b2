import pytest

from fourop.core.errors import LinkError
from fourop.ports import cards
from fourop.ports.cards import Card
from fourop.ports.names import PortInfo, choose, match_port
from fourop.ports.rtmidi_ports import _ports

NAMES = ["Midi Through:Midi Through Port-0 14:0", "Hub:Port 1 20:0", "Hub:Port 10 20:9"]
FIRST = PortInfo("alsa", "UM-ONE:MIDI 1 20:0", Card("UM-ONE", "usb-0000:00:14.0-1"))
SECOND = PortInfo("alsa", "UM-ONE:MIDI 1 24:0", Card("UM-ONE", "usb-0000:00:14.0-1.2"))


@pytest.fixture(autouse=True)
def twins(monkeypatch):
    monkeypatch.setattr(cards, "duplicates", set())
    return cards.duplicates


@pytest.mark.parametrize(
    ("wanted", "index"),
    [("through", 0), ("Hub:Port 1", 1), ("Hub:Port 1 24:0", 1), ("port 10", 2), ("20:9", 2)],
)
def test_part_of_a_name_or_an_old_number_is_enough(wanted, index):
    assert match_port(wanted, NAMES) == NAMES[index]


def test_an_ambiguous_name_lists_what_it_could_mean():
    with pytest.raises(LinkError, match=r"Port 1 .* or .*Port 10"):
        match_port("hub", NAMES)


def test_an_absent_port_is_not_taken_for_one_with_a_longer_name():
    assert match_port("Hub:Port 1", NAMES[2:]) is None
    assert choose("UM-ONE", [PortInfo("coremidi", "UM-ONE mk2")], whole=True) is None


def test_twins_are_told_apart_by_where_they_are_plugged_in(twins):
    twins.add("UM-ONE")
    with pytest.raises(LinkError, match=r"14.0-1 or .*14.0-1.2"):
        choose("UM-ONE:MIDI 1", [FIRST, SECOND])
    renumbered = SECOND._replace(name=FIRST.name)
    for name in (SECOND.full_name, SECOND.name_to_keep, "UM-ONE at usb-0000:00:14.0-1.2"):
        assert choose(name, [FIRST, SECOND]) == SECOND
        assert choose(name, [renumbered]) == renumbered
        assert choose(name, [FIRST]) is None
    assert choose(SECOND.name, [FIRST]) is None


def test_a_lone_interface_may_move_until_a_twin_has_been_seen(twins):
    kept = FIRST.name_to_keep
    assert choose(kept, [SECOND]) == SECOND
    twins.add("UM-ONE")
    assert choose(kept, [SECOND, FIRST]) == FIRST
    assert choose(kept, [SECOND]) is None
    assert match_port(kept, [SECOND.title]) is None
    assert match_port(kept, [FIRST.title]) == FIRST.title


def test_a_raw_device_keeps_its_socket_under_a_new_card_number():
    hub = [PortInfo("raw", f"hw:3,0,{socket} Hub") for socket in range(3)]
    assert choose("hw:2,0,2 Hub", hub, whole=True) == hub[2]
    assert choose("hw:2,0 Hub", hub, whole=True) == hub[0]
    assert choose("hw:2,1 Hub", hub, whole=True) is None


def test_a_windows_port_outlasts_a_change_of_index():
    before = PortInfo("windows", "UM-ONE 1")
    after = [PortInfo("windows", name) for name in ("2- UM-ONE 1", "UM-ONE 2")]
    assert choose(before.name_to_keep, after, whole=True) == after[1]
    assert choose(before.name_to_keep, after[:1], whole=True) is None
    assert before.title == after[1].title == "UM-ONE"


def test_namesakes_on_coremidi_can_each_be_chosen_and_neither_stands_in():
    def listed(*names):
        return _ports("coremidi", type("Client", (), {"get_ports": lambda: names}))

    both = listed("UM-ONE", "UM-ONE")
    assert choose(both[1].name_to_keep, both, whole=True) is both[1]
    assert choose(both[1].name_to_keep, listed("UM-ONE"), whole=True) is None
