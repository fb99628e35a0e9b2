import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing
from queue import SimpleQueue
from unittest import mock

import mido
import pytest

from fourop.core.errors import LinkError
from fourop.core.midi import Splitter
from fourop.ports import rtmidi_library
from fourop.ports.opening import open_port, survey
from tests.support import jack as jack_support
from tests.support import needs
from tests.support.jack import Probe
from tests.support.simulator import simulator

NOTE = b"\x90\x3c\x40"


def test_our_own_ports_are_not_listed_and_nothing_is_printed(jack, capfd):
    with Probe("listed"):
        port = open_port("listed", "listed")
        [found] = survey("jack").lists
        port.close()
    assert (port.name, port.two_way) == ("listed:in", True)
    assert "listed:in" in [port.name for port in found.outputs]
    assert not any(port.name.startswith("fourop") for port in found.inputs + found.outputs)
    assert capfd.readouterr() == ("", "")


def test_ports_can_be_listed_while_messages_pour_in(jack):
    script = """
from fourop.ports.opening import survey, open_port
port, heard = open_port("flood", "flood", "jack"), []
port.listen(heard.append)
for _ in range(8):
    survey("jack")
port.close()
print(len(heard))
"""
    # In a process of its own, because the failure is a crash.
    with Probe("flood") as probe:
        child = subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE)
        while child.poll() is None:
            probe.send(b"\x90\x3c\x40")
            time.sleep(0.004)
    assert child.returncode == 0
    assert int(child.communicate()[0]) > 0


def test_a_connection_that_is_cut_is_noticed(jack):
    with Probe("cut"), closing(open_port("cut", None)) as port:
        assert port.present()
        subprocess.run([needs.program("jack_disconnect"), "fourop:out", "cut:in"], check=True)
        time.sleep(0.2)
        assert not port.present()
        with pytest.raises(LinkError, match="Cannot send"):
            port.send(NOTE)


def test_a_message_that_jack_would_drop_is_refused(jack):
    with Probe("long") as probe, closing(open_port("long", None)) as port:
        with pytest.raises(LinkError, match="too long for JACK"):
            port.send(b"\xf0" + bytes(20000) + b"\xf7")
        port.send(NOTE)
        assert probe.wait_for(NOTE) == [NOTE]


def test_what_follows_a_dump_that_was_cut_short_comes_with_the_next_answer(jack):
    cut, whole, heard = b"\xf0\x43\x00\x04", b"\xf0\x43\x10\x12\x00\x01\xf7", SimpleQueue()
    with Probe("short") as probe, closing(open_port("short", "short")) as port:
        port.listen(heard.put)
        probe.send(cut, NOTE, whole)
        splitter, messages = Splitter(), []
        while whole not in messages:
            messages += splitter.feed(heard.get(timeout=15))
    assert messages[1:] == [NOTE, whole]
    assert messages[0] in (cut, b"\xf0\xf7")  # A newer RtMidi empties it.


@pytest.mark.parametrize("death", ["terminate", "kill"])
@pytest.mark.parametrize("ticks", [1, 50000], ids=["dense", "resting"])
def test_play_ends_when_jack_stops(death, ticks, tmp_path, monkeypatch):
    notes = [mido.Message("note_on", velocity=n % 2 * 64, time=ticks) for n in range(2000)]
    song = mido.MidiFile(
        tracks=[mido.MidiTrack([mido.Message("note_on"), *notes[: 2000 // ticks + 2]])]
    )
    song.save(tmp_path / "song.mid")
    stop = jack_support._stop
    monkeypatch.setattr(jack_support, "_stop", lambda s: (getattr(s, death)(), stop(s)))
    fourop = [sys.executable, "-m", "fourop"]
    play = [*fourop, "play", tmp_path / "song.mid", "--loop", "all", "--out", "TX81Z"]
    with ExitStack() as stack:
        with jack_support.jack_server():
            stack.enter_context(simulator())
            player = stack.enter_context(subprocess.Popen(play, stderr=subprocess.PIPE, text=True))
            stack.callback(player.kill)
            while "Playing" not in (line := player.stderr.readline()):
                assert line
        assert player.wait(30) == 1
        complaint = player.stderr.read()
        assert complaint.count("\n") == 1, complaint
        assert "fourop TX81Z" in complaint


def test_coremidi_has_a_run_loop_on_the_thread_of_its_first_client(monkeypatch):
    threads, looping = [], threading.Event()

    def loop(*_):
        threads.append(threading.current_thread())
        looping.set()
        threading.Event().wait()

    ctypes = mock.Mock()
    ctypes.CDLL().CFRunLoopRunInMode.side_effect = loop
    monkeypatch.setattr(rtmidi_library, "ctypes", ctypes)
    library = mock.Mock(errors=(), output=lambda *_: threads.append(threading.current_thread()))
    rtmidi_library.follow_coremidi(library)
    assert looping.wait(15)
    assert threads[0] is threads[1] is not threading.current_thread()
