"""Choosing ports, and keeping the screen clear of what their libraries print."""

import subprocess
import sys

import pytest

from fourop.ports.cards import Socket
from fourop.ports.names import PortInfo
from fourop.ports.opening import PortList, PortListing
from fourop.transfers.connection import recall_ports
from fourop.tx81z.dumps import Kind, read_request
from fourop.ui.dialogs import ports
from tests.support.jack import Probe
from tests.support.units import random_unit

THROUGH = PortInfo("alsa", "Midi Through:Midi Through Port-0 14:0")
INTERFACE = PortInfo("alsa", "UM-ONE:UM-ONE MIDI 1 20:0", None, Socket(1, 0, 0))
RAW = PortInfo("raw", "hw:1,0 UM-ONE", None, Socket(1, 0, 0))


@pytest.fixture
def listing(monkeypatch):
    def listing(*systems, advice=""):
        lists = [PortList(ports[0].api, ports, ports) for ports in systems]
        monkeypatch.setattr(ports, "list_ports", lambda *_: PortListing(lists, advice))

    return listing


def test_each_socket_is_offered_once_and_midi_through_last(editor, listing):
    listing([THROUGH, INTERFACE], [RAW])
    for keys in ("o", "enter", "escape ctrl+n"):
        words = editor.press(keys).words
        assert words.index("UM-ONE MIDI 1") < words.index("Midi Through")
        assert "hw:1,0" not in words


def test_midi_through_is_not_the_default_even_when_it_is_alone(editor, listing):
    listing([THROUGH])
    assert "Connected to virtual TX81Z" in editor.press("o enter").words


def test_the_remedy_is_shown_beside_raw_devices(editor, listing):
    listing([RAW], advice="Run 'sudo modprobe snd-seq'.")
    words = editor.press("o").words
    assert "hw:1,0 UM-ONE" in words
    assert "modprobe snd-seq" in words


def test_looking_marks_the_unit_and_sends_only_system_requests(jack, editor):
    unit = random_unit()
    with Probe("drums") as drums, Probe("rack", unit.receive):
        editor.press("o")
        assert not drums.messages
        editor.type("look").press("enter")
        [marked] = [line for line in editor.text.splitlines() if "TX81Z answers" in line]
        assert "rack:in" in marked
        assert set(map(read_request, drums.messages)) == {Kind.SYSTEM}
        assert "Connected to rack:in" in editor.press("enter enter").words
        assert recall_ports("connection").input.startswith("rack")
        editor.type("ovirtual").press("enter")


def test_what_a_library_prints_stays_off_the_screen():
    script = """
import os, sys
from fourop.ui.terminal.start import libraries_silenced
with libraries_silenced():
    os.write(2, b"RtMidi ")
    sys.__stderr__.write("screen ")
sys.stderr.write("after")
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stderr == "screen after"
