"""Ports that come and go under the editor, and the monitor."""

import os
import select
import subprocess
import sys
import threading
import time
import warnings
from contextlib import ExitStack, contextmanager

import pytest

from fourop.core.midi import Splitter
from fourop.link import watch
from fourop.ports import cards, raw
from fourop.transfers.connection import Connection
from fourop.tx81z.dumps import read_dump
from tests.support import jack
from tests.support.terminal import Terminal
from tests.support.units import random_unit


@pytest.fixture
def plugged(tmp_path, monkeypatch):
    """Plugs a unit into a raw device on a given card, and yields what it hears."""
    monkeypatch.setattr(raw, "_DEVICES", tmp_path)
    monkeypatch.setattr(cards, "PROC", tmp_path)
    monkeypatch.setattr(watch, "_GLANCE_SECONDS", 0.02)

    @contextmanager
    def plugged(unit, card):
        (far, near), heard, done = os.openpty(), [], threading.Event()
        (tmp_path / f"card{card}").mkdir()
        (tmp_path / f"card{card}/midi0").write_text("UM-ONE\n")
        (node := tmp_path / f"midiC{card}D0").symlink_to(os.ttyname(near))

        def serve():
            splitter = Splitter()
            while not done.is_set():
                if select.select([far], [], [], 0.02)[0]:
                    for message in splitter.feed(os.read(far, 999)):
                        heard.append(message)
                        os.write(far, b"".join(unit.receive(message)))

        (server := threading.Thread(target=serve)).start()
        try:
            yield heard
        finally:
            done.set()
            server.join()
            node.unlink()
            os.close(far)
            os.close(near)

    return plugged


def wait_for(editor, text):
    deadline = time.monotonic() + 20
    while text not in editor.settle().words:
        assert time.monotonic() < deadline, editor.text
        time.sleep(0.02)


def test_edits_outlast_a_port_that_returns_under_new_numbers(start, plugged):
    unit = random_unit()
    with plugged(unit, 1):
        editor = start(connection=Connection("hw:1,0"))
    wait_for(editor, "lost")
    editor.command("name=Meanwhile")
    with plugged(unit, 2) as heard:
        wait_for(editor, "● hw:2,0")
        assert editor.voice.name == "Meanwhile"
        assert unit.voice == random_unit().voice and not any(map(read_dump, heard))
        editor.press("space").session.link.settle()
        assert unit.voice.name == "Meanwhile"


def test_a_port_that_is_missing_at_the_start_is_picked_up(start, plugged):
    editor, unit = start(connection=Connection("hw:1,0")), random_unit()
    assert "virtual TX81Z instead" in editor.words
    with plugged(unit, 1):
        wait_for(editor, "● hw:1,0")
        assert editor.voice.name == unit.voice.name


def test_the_monitor_puts_traffic_in_words(editor):
    editor.command("op1.out=42").press("~")
    assert "out ch 1 op1.out = 42" in editor.words
    assert "Nothing has been sent" in editor.press("x").words


@pytest.mark.parametrize("death", ["terminate", "kill"])
def test_jack_dies_and_returns_without_a_stray_word(death, monkeypatch):
    """Now and then a client does not survive a new server: see docs/reference/midi.md."""
    try:
        outlive_jack(death, monkeypatch)
    except AssertionError as first:
        warnings.warn(f"Tried twice, after: {first}", stacklevel=1)
        outlive_jack(death, monkeypatch)


def outlive_jack(death, monkeypatch):
    fourop = [sys.executable, "-m", "fourop"]

    @contextmanager
    def simulator():
        with Terminal([*fourop, "simulate", "--api", "jack"]) as unit:
            unit.wait_for("Ctrl-C")
            yield unit

    def end(server):
        getattr(subprocess.Popen, death)(server)
        server.wait()

    with ExitStack() as stack:
        with monkeypatch.context() as patch:
            patch.setattr(jack, "_stop", end)
            with jack.jack_server() as name:
                unit = stack.enter_context(simulator())
                editor = stack.enter_context(Terminal([*fourop, "--port", "TX81Z"]))
                editor.wait_for("● fourop")
                editor.settle(0.5)
                assert editor.record(quiet=0.8) == []
        written = b"".join(data for _, data in editor.record(quiet=2))
        editor.draw(written)
        editor.wait_for("lost")
        unit.close()  # A client left over from a dead server can stall the next one's.
        assert not any(word in written for word in (b"Jack", b"ALSA", b"socket", b"server"))
        with jack.jack_server() as again, simulator():
            if again != name:
                pytest.skip("another test run has taken the server's name")
            editor.wait_for("● fourop")
            editor.press("q")
            assert editor.exit_status() == 0
