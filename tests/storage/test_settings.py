import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fourop.storage import locations
from fourop.storage.files import write_file
from fourop.storage.settings import Pauses, Settings, load_settings, recall, remember
from fourop.transfers.connection import Connection, remember_connection

CONFIG = """\
theme = "dark"
ascii = true

[midi]
out = "Café"  # one way
channel = 3
api = "JACK"

[pauses]
level = 200

[keys]
"voice.undo" = ["u", "ctrl+z"]
voice.redo = "U"
"""


def load(text, encoding="utf-8"):
    write_file(locations.config_file(), text.encode(encoding), make_folder=True)
    return load_settings()


def test_no_file_is_no_problem():
    assert load_settings() == Settings()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_every_setting_is_read_however_the_file_was_saved(encoding, ending):
    loaded = load(CONFIG.replace("\n", ending), encoding)
    keys = {"voice.undo": ["u", "ctrl+z"], "voice.redo": ["U"]}
    assert loaded == Settings(
        "dark", True, keys, Pauses(level=200), output="Café", channel=2, api="jack"
    )
    assert [loaded.line_of(f"keys.{action}") for action in keys] == [13, 14]


@pytest.mark.parametrize(
    ("right", "wrong", "problem"),
    [
        ("channel = 3", "channel = 17", "line 6: midi.channel takes a number from 1 to 16."),
        ("channel = 3", "chanel = 3", "line 6: there is no setting called midi.chanel (try midi."),
        ('"dark"', "dark", "line 1: this is not TOML"),
        ('"U"', '["U"', "line 14: this is not TOML"),
        ('"U"', "3", "line 14: keys.voice.redo takes a key"),
        ("ascii = true", "ascii = 1", "line 2: ascii takes true or false."),
    ],
)
def test_a_mistake_is_named_by_line_and_the_rest_still_counts(right, wrong, problem):
    loaded = load(CONFIG.replace(right, wrong))
    [reported] = loaded.problems
    assert reported.startswith(f"{locations.config_file()}, {problem}")
    assert loaded.pauses.level == 200


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, len(CONFIG)), st.text("[]{}\"'=.,#\n\\ a1", max_size=6))
def test_any_slip_gives_problems_with_lines_and_never_an_error(at, slip):
    loaded = load(CONFIG[:at] + slip + CONFIG[at + 1 :])
    assert all(", line " in problem for problem in loaded.problems)


@pytest.mark.parametrize("damage", [b"", b'{"theme": "da', b"[]", b"\xff"])
def test_damaged_state_is_started_afresh(damage):
    write_file(locations.state_file(), damage, make_folder=True)
    assert recall("theme", "lcd") == "lcd"
    remember("theme", "dark")
    remember("octave", 3)
    assert (recall("theme", "lcd"), recall("octave", 0), recall("theme", 0)) == ("dark", 3, 0)


def test_ports_come_from_the_command_then_the_config_then_memory():
    remember_connection(Connection(port="UM-ONE:MIDI 1 20:0", channel=4, api="alsa"))
    configured = Settings(output="Hub")
    assert Connection().resolved(Settings()) == Connection("UM-ONE:MIDI 1", channel=4, api="alsa")
    assert Connection().resolved(configured) == Connection(output="Hub")
    assert Connection(port="X").resolved(configured) == Connection(port="X")
    assert not Connection(virtual=True).resolved(configured).wants_port


def test_choosing_the_virtual_unit_forgets_the_port():
    remember_connection(Connection(port="UM-ONE"))
    remember_connection(Connection(virtual=True))
    assert not Connection().resolved(Settings()).wants_port
