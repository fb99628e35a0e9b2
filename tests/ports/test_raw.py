"""Raw ports, with a pseudo-terminal standing in for the device."""

import os
import select
import threading

import pytest
from click.testing import CliRunner

from fourop.cli import fourop
from fourop.core.errors import LinkError
from fourop.core.midi import Splitter
from fourop.ports import cards, raw
from fourop.ports.opening import open_port, survey
from tests.support import needs
from tests.support.units import random_unit


@pytest.fixture
def device(tmp_path, monkeypatch):
    """The far end of hw:1,0."""
    far, near = os.openpty()
    (tmp_path / "midiC1D0").symlink_to(os.ttyname(near))
    monkeypatch.setattr(raw, "_DEVICES", tmp_path)
    monkeypatch.setattr(cards, "PROC", tmp_path)
    with os.fdopen(far, "r+b", buffering=0) as end:
        yield end
    os.close(near)


def test_a_bank_crosses_whole_with_clock_bytes_in_the_reply(device, tmp_path):
    unit, done = random_unit(), threading.Event()

    def serve():
        splitter = Splitter()
        while not done.is_set():
            if select.select([device], [], [], 0.02)[0]:
                for message in splitter.feed(device.read(999)):
                    for reply in unit.receive(message):
                        os.write(device.fileno(), reply[:20] + b"\xf8" + reply[20:])

    server = threading.Thread(target=serve)
    server.start()
    bank = needs.data("unit/factory_bank_b.syx")
    result = CliRunner().invoke(fourop, ["restore", str(bank), "--port", "hw:1,0"])
    done.set()
    server.join()
    assert result.exit_code == 0, result.output
    assert unit.receive(bytes.fromhex("f0 43 20 04 f7")) == [bank.read_bytes()]


def test_a_path_names_a_device_and_unplugging_is_an_error(device, tmp_path):
    port = open_port(str(tmp_path / "midiC1D0"), None)
    port.send(b"\x90\x0a\x0d")
    assert device.read(9) == b"\x90\x0a\x0d"
    device.close()
    with pytest.raises(LinkError, match="plugged in"):
        port.send(b"\x90\x3c\x40")
    port.close()


def test_devices_are_listed_by_name_without_any_sequencer(device, tmp_path):
    (tmp_path / "card1").mkdir()
    (tmp_path / "card1/midi0").write_text("UM-ONE\n\nOutput 0\n")
    assert [port.name for port in survey().lists[-1].outputs] == ["hw:1,0 UM-ONE"]


def test_a_plain_file_is_never_written_to(tmp_path):
    (tmp_path / "bank.syx").write_text("precious")
    with pytest.raises(LinkError, match="not a MIDI device"):
        open_port(str(tmp_path / "bank.syx"), None)
