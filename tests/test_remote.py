"""`--ssh`, through a real sshd on loopback and a relay that spoils the line."""

import shlex
import time
from contextlib import closing

import numpy as np
import pytest
import soundfile

from fourop.core.errors import LinkError
from fourop.core.midi import ends_note, starts_note
from fourop.formats.contents import open_contents
from fourop.ports.ssh import dialling
from fourop.storage.locations import config_file
from fourop.storage.settings import Settings
from fourop.transfers import storing
from fourop.transfers.connection import Connection, open_link
from fourop.transfers.remote import call
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import System
from tests.support.commands import run
from tests.support.cut_line import faults_after_a_cut
from tests.support.jack import Probe
from tests.support.relay import Relay
from tests.support.sounding_studio import INPUT, plug_in, ports, sine_synth
from tests.support.ssh import ssh_server
from tests.support.studio import PluggedUnit
from tests.support.tap import Tap
from tests.support.timelines import hanging, save_midi
from tests.support.units import random_unit


@pytest.fixture
def server(tmp_path_factory):
    with ssh_server(tmp_path_factory.mktemp("far")) as server:
        yield server


@pytest.fixture
def relay(server, monkeypatch):
    monkeypatch.setattr(dialling, "_found_at", {})
    with Relay(server.port) as relay:
        monkeypatch.setenv("FOUROP_SSH", shlex.join(server.client(relay.port)))
        yield relay


@pytest.fixture
def studio_unit(relay, tmp_path):
    plugged = PluggedUnit(random_unit(protect=1), tmp_path / "midi")
    yield plugged
    plugged.unplug()


def until(done, editor=None):
    deadline = time.monotonic() + 40
    while not done():
        assert time.monotonic() < deadline, editor and editor.text
        time.sleep(0.01)
        if editor:
            editor.settle()


def test_commands_reach_the_far_unit_and_files_stay_here(server, relay, studio_unit, tmp_path):
    server.login.write_text("echo 'Welcome to the studio'; printf '\\033[1m\\0'; echo oops >&2")
    relay.delay, there = 0.03, f"--ssh studio --port {studio_unit.path}"
    assert run(f"set op1.ar=7 {there}").stdout == "op1.ar=7\n"
    assert studio_unit.unit.voice["op1.ar"] == 7
    run(f"backup {there} -o", path := tmp_path / "all.syx")
    assert {dump.kind: dump.data for dump in open_contents(path).dumps} == studio_unit.unit.memory
    assert not list(server.folder.rglob("*.syx"))


def test_the_host_can_be_set_in_the_config_and_the_port_over_there(server, studio_unit):
    for folder, text in [
        (config_file().parent, 'ssh = "studio"'),
        (server.folder / ".config/fourop", f'port = "{studio_unit.path}"'),
    ]:
        folder.mkdir(parents=True)
        (folder / "config.toml").write_text(f"[midi]\n{text}\n")
    assert studio_unit.unit.voice.name in run("get name").stdout
    assert "GlassHarp" in run("get name --virtual").stdout


def test_no_port_is_never_taken_for_the_virtual_unit(relay):
    assert "On studio: No MIDI port is chosen" in run("get --ssh studio", status=1).stderr


@pytest.mark.parametrize(
    ("client", "login", "said"),
    [
        ({"key": "host"}, "", "ssh-copy-id studio"),
        ({"known": "none"}, "", "host key is unknown"),
        ({}, "PATH=/usr/bin:/bin", "not installed there"),
        (
            {},
            "echo \"Error: There is no file, folder or command called 'serve'\" >&2; exit 1",
            "old",
        ),
        ({}, "printf '\\0fourop line 99\\n'; exit", "another version"),
        ({}, "yes", "did not start"),
    ],
)
def test_each_refusal_has_its_own_words(server, relay, monkeypatch, client, login, said):
    monkeypatch.setenv("FOUROP_SSH", shlex.join(server.client(**client)))
    server.login.write_text(login)
    assert said in run("ports --ssh studio", status=1).stderr


def test_a_pipx_install_is_found_off_the_path(server, relay):
    server.login.write_text(
        "mkdir -p .local/bin; ln -sf $(which fourop) .local/bin; PATH=/usr/bin:/bin"
    )
    assert "GlassHarp" in run("get name --ssh studio --virtual").stdout


@pytest.mark.parametrize(
    "host", ["-oProxyCommand=touch x", "a;b", "$(x)", "a b", "-x@host", "a\nb"]
)
def test_a_host_is_never_an_option_or_a_command(host, monkeypatch, tmp_path):
    monkeypatch.setenv("FOUROP_SSH", f"sh -c 'touch {tmp_path}/ran'")
    assert "is not a host's name" in run("get", f"--ssh={host}", status=1).stderr
    assert not (tmp_path / "ran").exists()


def test_a_song_reaches_a_far_jack_port_whole(jack, relay, tmp_path):
    events = [
        (12 * n + at, f"{on} {50 + n:02x} 40") for n in range(12) for at, on in ((0, 90), (9, 80))
    ]
    relay.burst = 0.1
    with Probe("synth") as probe:
        assert "synth:in" in run("ports --ssh studio").stdout
        run("play --ssh studio --api jack --out synth", save_midi(tmp_path / "a.mid", events))
        heard = probe.wait_for(lambda heard: sum(map(ends_note, heard)) >= 12)
    assert [message[1] for message in heard if starts_note(message)] == list(range(50, 62))


@pytest.mark.parametrize("silently", [False, True])
def test_a_dropped_line_releases_notes_and_is_never_called_sent(relay, studio_unit, silently):
    connection = Connection(output=str(studio_unit.path), ssh="studio")
    with closing(open_link(connection, Settings())) as link:
        link.send(b"\xb0\x40\x7f")
        link.play([60], 100, 60)
        until(lambda: hanging(studio_unit.heard))
        relay.frozen = True
        if not silently:
            relay.cut()
        link.send(b"\xc0\x01")
        link.drain()
        with pytest.raises(Exception, match="The line to studio has dropped"):
            link.confirm_sent()
        until(lambda: not hanging(studio_unit.heard) and b"\xb0\x40\x00" in studio_unit.heard)


@pytest.mark.parametrize("seed", [3, 4])
def test_a_write_that_is_cut_leaves_nothing_half_done(server, tmp_path, seed):
    assert faults_after_a_cut(server, tmp_path, seed) == ([], True)


def test_the_editor_keeps_its_work_reconnects_and_puts_settings_back(
    relay, studio_unit, start, monkeypatch
):
    unit, before = studio_unit.unit, dict(studio_unit.unit.memory)
    editor = start(connection=Connection(str(studio_unit.path), ssh="studio"))
    assert "studio: " in editor.text
    editor.command("name=Mine")

    def borrow_then_cut(borrowed, *_):
        link = borrowed.link
        steps = [*borrowed.aim_program(3), borrowed.override(System.PROTECT, 0)]
        link.if_cut_off([])  # As if the far end were to be killed too.
        storing.perform(link, *steps)
        relay.down = True
        relay.cut()
        storing.perform(link, Kind.PCED)

    monkeypatch.setattr(storing, "store_by_buttons", borrow_then_cut)
    assert "has dropped" in editor.press("M enter").words and unit.memory != before
    until(lambda: "lost" in editor.text, editor)
    editor.press("-")
    relay.down = False
    until(lambda: editor.session.answering and not editor.session.link.lost, editor)
    assert unit.memory == before and editor.voice.name == "Mine"
    editor.press("space")
    until(lambda: unit.voice["op1.out"] == editor.voice["op1.out"], editor)


def test_the_port_dialog_offers_another_machine_and_it_is_remembered(jack, relay, start):
    with Probe("synth") as probe:
        editor = start().press("o").type("another").press("enter").type("studio").press("enter")
        assert "Which port on studio" in editor.text
        editor.type("synth").press("enter").type("none").press("enter")
        editor.shell.close()
        start().press("space")
        probe.wait_for(b"\x90\x3c\x64")


def test_a_host_with_no_port_chosen_is_where_the_dialog_opens(jack, relay, start):
    editor = start(connection=Connection(ssh="studio"))
    assert "No MIDI port is chosen" in editor.words
    assert "Which port on studio" in editor.press("o").text


@pytest.fixture
def tap(tmp_path, monkeypatch):
    tap = Tap(tmp_path)
    for name, value in tap.environment.items():
        monkeypatch.setenv(name, value)
    return tap


@pytest.mark.parametrize("host", ["", "studio"])
def test_the_model_plays_a_one_way_unit_and_is_remembered(studio_unit, tap, start, host):
    connection = Connection(output=str(studio_unit.path), ssh=host)
    editor = start(connection=connection).press("H").type("model").press("enter")
    assert "until the unit is sent a whole voice" in editor.words
    editor.shell.close()
    editor = start(connection=connection).press("S space")
    assert "model" in editor.text.splitlines()[0]
    until(lambda: len(tap.sound()) > 10_000, editor)


def test_an_input_that_is_not_there_is_named_as_the_cause(relay):
    with pytest.raises(LinkError, match="On studio: That audio input is not there"):
        call("studio", "sound", input="JACK: nothing of the kind")


def test_the_real_sound_is_heard_recorded_and_resumed(jack, relay, tap, start, tmp_path):
    def header_says(word):
        until(lambda: word in editor.press("escape").text.splitlines()[0], editor)

    with sine_synth():
        editor = start(connection=Connection(output="midisine", api="jack", ssh="studio"))
        editor.press("H").type("real").press("enter").type(INPUT)
        assert "fourop-input" not in ports()
        editor.press("enter")
        plug_in()
        header_says("real ")
        editor.command("hear.record").press("ctrl+u").type(str(take := tmp_path / "a.wav"))
        editor.press("enter V space")
        until(lambda: "the real unit" in editor.text and len(tap.sound()) > 10_000, editor)
        relay.cut()
        until(lambda: "sound is lost" in editor.words, editor)
        samples, rate = soundfile.read(take)
        assert np.abs(np.fft.rfft(samples[:, 0])).argmax() * rate / len(samples) == pytest.approx(
            523,
            abs=4,  # jack_midisine plays an octave high.
        )
        header_says("REC ")
        editor.press("H").type("nothing").press("enter")
        until(lambda: "fourop-input" not in ports())
