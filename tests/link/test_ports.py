import subprocess
import sys
import time

import pytest

from fourop.core.errors import LinkError
from fourop.link import ports
from fourop.link.ports import every_port_list, match_port, open_port
from tests.support.jack import Probe

NAMES = ["Midi Through:Midi Through Port-0 14:0", "Hub:Port 1 20:0", "Hub:Port 10 20:9"]


@pytest.mark.parametrize(
    ("wanted", "index"),
    [("through", 0), ("Hub:Port 1", 1), ("Hub:Port 1 24:0", 1), ("port 10", 2), ("20:9", 2)],
)
def test_part_of_a_name_or_an_old_number_is_enough(wanted, index):
    assert match_port(wanted, NAMES) == NAMES[index]


def test_an_ambiguous_name_lists_what_it_could_mean():
    with pytest.raises(LinkError, match=r"Port 1 .* or .*Port 10"):
        match_port("hub", NAMES)


def test_a_denied_sequencer_is_told_from_a_missing_one(tmp_path, monkeypatch):
    monkeypatch.setattr(ports, "_SEQUENCER", tmp_path / "seq")
    assert "modprobe snd-seq" in ports._why_unavailable("alsa")
    (tmp_path / "seq").touch()
    monkeypatch.setattr(ports.os, "access", lambda *_: False)
    assert "usermod -aG audio" in ports._why_unavailable("alsa")


def test_our_own_ports_are_not_listed_and_nothing_is_printed(jack, capfd):
    with Probe("listed"):
        port = open_port("listed", "listed")
        [found] = every_port_list("jack")
        port.close()
    assert (port.name, port.two_way) == ("listed:in", True)
    assert "listed:in" in found.outputs
    assert not any(name.startswith("fourop") for name in found.inputs + found.outputs)
    assert capfd.readouterr() == ("", "")


def test_ports_can_be_listed_while_messages_pour_in(jack):
    script = """
from fourop.link.ports import every_port_list, open_port
port, heard = open_port("flood", "flood", "jack"), []
port.listen(heard.append)
for _ in range(8):
    every_port_list("jack")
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
