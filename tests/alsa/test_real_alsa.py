"""On Linux's own USB MIDI driver and sequencer. What counts is what crosses the wire."""

import pytest

from fourop.core.midi import Splitter
from fourop.tx81z.dumps import Kind, read_request
from tests.alsa.guest import booted, wait_until
from tests.support import needs
from tests.support.units import random_unit

NOTE = b"\x90\x3c\x40"
OPENING = """
import subprocess, time
from fourop.transfers.connection import *
from fourop.storage.settings import Settings
from fourop.ports.opening import *
from fourop.link.watch import PortWatcher
def until(done):
    while not done():
        time.sleep(0.02)
NOTE = bytes.fromhex("90 3c 40")
"""


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    with booted(tmp_path_factory.mktemp("guest")) as guest:
        yield guest


@pytest.fixture
def guest(machine):
    machine.unplug(0, 1, 2)
    machine.python("import os; os.system('rm -rf /home/.[a-z]*')")
    return machine


@pytest.fixture
def bank():
    return needs.data("unit/factory_bank_b.syx")


def script(*lines):
    return "\n".join((OPENING, *lines))


def test_a_bank_arrives_whole_and_is_read_back(guest, bank):
    [cable] = guest.plug(0)
    cable.unit = random_unit()
    status, output = guest.fourop("restore", bank, "--port", "UM-ONE", "--yes")
    assert status == 0, output
    assert bank.read_bytes() in cable.heard


@pytest.mark.parametrize("port", ["UM-ONE", "hw:0,0"])
def test_banks_arrive_whole_through_an_interface_that_is_slow(guest, bank, port):
    [cable] = guest.plug(0)
    guest.usb[0].slowness = 2
    guest.python(
        script(
            f"port, bank = open_port({port!r}, None), {bank.read_bytes()!r}",
            "port.send(bank); port.send(bank); port.send(NOTE); port.close()",
        )
    )
    wait_until(lambda: cable.heard.endswith(NOTE))
    assert cable.heard == bank.read_bytes() * 2 + NOTE


@pytest.mark.parametrize("port", ["UM-ONE", "hw:0,0"])
def test_unplugging_near_the_end_of_a_one_way_bank_is_a_failure(guest, bank, port):
    [cable] = guest.plug(0)
    guest.usb[0].unplug_after = 3800
    status, output = guest.fourop("restore", bank, "--out", port, "--yes")
    assert 3800 <= len(cable.heard) < 4104
    assert status == 1, output
    assert "plugged in" in output


def test_every_socket_is_listed_and_a_busy_one_is_never_swapped_for_the_next(guest):
    cables = guest.plug(0, "Hub", sockets=3)
    listing = guest.fourop("ports").output
    for socket in range(3):
        assert listing.count(f"hw:0,0,{socket} Hub") == listing.count(f"MIDI {socket + 1} ") == 2
    holding = script("held = open_port('Hub MIDI 1', None)")
    for name in ("hw:0,0", "/dev/snd/midiC0D0"):
        status, output = guest.fourop("set", "alg=3", "--out", name, before=holding)
        assert (status, "busy" in output) == (1, True), output
    guest.python(script("port = open_port('hw:0,0,2', 'hw:0,0,2'); port.send(NOTE); port.close()"))
    wait_until(lambda: cables[2].heard)
    assert [cable.heard for cable in cables] == [b"", b"", NOTE]


@pytest.mark.parametrize("name", ["20:0", "hw:1,0"])
def test_of_two_identical_interfaces_only_the_chosen_one_is_reached(guest, name):
    guest.plug(0), guest.plug(1)
    status, output = guest.fourop("set", "alg=3", "--out", "UM-ONE")
    assert (status, "could mean" in output) == (1, True), output
    choosing = f"chosen = Connection(output={name!r}); open_ports(chosen).close()"
    guest.python(script(choosing, "remember_connection(chosen)"))
    guest.unplug(1)
    assert guest.fourop("set", "alg=3").status == 1
    assert not guest.usb[0].cables[0].heard
    guest.unplug(0)
    [chosen], [other] = guest.plug(1), guest.plug(0)  # Their numbers change places.
    assert guest.fourop("set", "alg=3").status == 0
    wait_until(lambda: chosen.heard or other.heard)
    assert not other.heard


def test_a_lone_interface_may_move_and_an_old_name_still_opens(guest):
    guest.plug(0)
    choosing = "chosen = Connection(output='UM-ONE:UM-ONE MIDI 1'); open_ports(chosen).close()"
    guest.python(script(choosing, "remember_connection(chosen)"))
    guest.unplug(0)
    [cable] = guest.plug(2)
    assert guest.fourop("set", "alg=3").status == 0
    wait_until(lambda: cable.heard)


def test_a_connection_that_is_cut_is_noticed(guest):
    needs.program("aconnect")
    [cable] = guest.plug(0)
    code = script(
        "port, keys = open_port('UM-ONE', None), open_input('UM-ONE')",
        "print(port.present(), keys.present())",
        "subprocess.run(['aconnect', '-x'], check=True)",
        "print(port.present(), keys.present())",
        "try: port.send(NOTE)",
        "except LinkError: print('refused')",
    )
    assert guest.python(code).split() == ["True", "True", "False", "False", "refused"]
    assert not cable.heard


def test_retrying_a_busy_port_leaks_no_client_and_prints_nothing(guest):
    guest.plug(0)
    code = script(
        "held = open_port('hw:0,0', None)",
        "print(any(reachable(Connection('UM-ONE', api='alsa')) for _ in range(10)))",
        "print(open('/proc/asound/seq/clients').read().count('[User'))",
        "held.close(); print(reachable(Connection('UM-ONE')))",
    )
    assert guest.python(code).split() == ["False", "0", "True"]


def test_a_keyboard_that_is_plugged_in_late_is_merged(guest):
    [cable] = guest.plug(0)
    guest.start(
        script(
            "link = open_link(Connection(output='UM-ONE', keyboard='Keys'), Settings())",
            "PortWatcher(link, print, lambda: False, print).start(); link.send(b'\\xc0\\0')",
            "until(lambda: link.keyboard); link.send(b'\\xc0\\1')",
            "until(lambda: not link.keyboard); link.close()",
        )
    )
    try:
        wait_until(lambda: cable.heard)
        guest.usb[1].plug("Keys")
        wait_until(lambda: len(cable.heard) == 4)
        guest.usb[1].say(NOTE)
        wait_until(lambda: NOTE in cable.heard)
    finally:
        guest.usb[1].unplug()
        status, output = guest.result()
    assert (status, "now plays the unit" in output) == (0, True), output


def test_the_editor_finds_the_unit_and_stays_off_its_twin_when_it_is_unplugged(guest):
    [other], [chosen] = guest.plug(0), guest.plug(1)
    chosen.unit = random_unit()
    guest.start(
        script(
            "from tests.support.editor import Editor",
            "editor = Editor(); print(editor.type('olook').press('enter').text)",
            "editor.press('enter enter').command('name=Before')",
            "until(lambda: 'lost' in editor.settle().text)",
            "editor.command('name=After'); time.sleep(3); editor.settle().press('space')",
            "print(editor.text)",
        )
    )
    try:
        wait_until(lambda: chosen.unit.voice.name == "Before", 90)
    finally:
        guest.usb[1].unplug()
        status, output = guest.result()
    assert status == 0, output
    offered = [line for line in output.splitlines() if "│" in line and "UM-ONE MIDI" in line]
    assert [("20:0" in line, "TX81Z answers" in line) for line in offered] == [
        (True, True),
        (False, False),
    ], output
    assert "hw:" not in output
    assert "lost" in output
    assert set(map(read_request, Splitter().feed(other.heard))) == {Kind.SYSTEM}


def test_the_simulator_takes_and_returns_a_bank(guest, bank):
    serving = """
        import os, sys, time
        from fourop.cli import main
        from fourop.ports.opening import survey
        if not os.fork():
            import ctypes; ctypes.CDLL(None).prctl(1, 15)  # It ends when its parent does.
            sys.argv[1:] = ["simulate", "--memory", "/tmp/unit.syx"]; main()
        while "TX81Z:in" not in str(survey()):
            time.sleep(0.2)
    """
    status, output = guest.fourop("restore", bank, "--port", "TX81Z", "--yes", before=serving)
    assert status == 0, output


def test_the_remedies_appear_though_raw_devices_are_listed(guest):
    guest.plug(0)
    # The Python may live where only root can read, so the command is loaded first.
    outsider = "import os, fourop.cli.ports; os.setuid(1000)"
    output = guest.fourop("ports", before=outsider).output
    assert "hw:0,0 UM-ONE" in output
    assert "usermod -aG audio" in output
    guest.python("import os; os.rename('/dev/snd/seq', '/dev/snd/hidden')")
    output = guest.fourop("ports").output
    guest.python("import os; os.rename('/dev/snd/hidden', '/dev/snd/seq')")
    assert "hw:0,0 UM-ONE" in output
    assert "modprobe snd-seq" in output
