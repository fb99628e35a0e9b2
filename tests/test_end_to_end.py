"""The installed program, from keys in a terminal to bytes on a real MIDI port.

Nothing here imports fourop: the bytes come from the protocol and from the firmware's own dumps.
"""

import pytest

from tests.support import needs
from tests.support.jack import Probe
from tests.support.terminal import Terminal

pytestmark = pytest.mark.usefixtures("jack")

SECOND_VOICE = "Uprt piano"
SECOND_RECORD = 6 + 128


def sysex(*messages):
    return [bytes.fromhex(f"F0 43 {message} F7") for message in messages]


@pytest.fixture
def aced_and_vced():
    """The second voice of bank A, as the firmware transmits it on channel 1."""
    single = needs.data("unit/factory_singles.syx").read_bytes()[142:284]
    return [single[:41], single[41:]]


def test_a_voice_from_a_bank_is_edited_and_saved(installed, aced_and_vced, tmp_path):
    original = needs.data("unit/factory_bank_a.syx").read_bytes()
    bank = tmp_path / "bank.syx"
    bank.write_bytes(original)
    command = [installed, bank, "--api", "jack", "--out", "probe"]

    with Probe() as probe, Terminal(command, cwd=tmp_path) as terminal:

        def sent(count):
            messages = probe.wait_for(count)
            probe.clear()
            return messages

        terminal.wait_for(SECOND_VOICE)
        terminal.wait_for("probe")
        terminal.press("down", "enter")
        terminal.wait_for("OP1 output level")
        assert probe.wait_for(aced_and_vced[1])[-2:] == aced_and_vced
        probe.clear()

        terminal.press("-")
        assert sent(1) == sysex("10 12 31 62")  # VCED 49, from 99 to 98

        terminal.type(":op2.ratio=3.5\r")
        assert sorted(sent(2)) == sysex("10 12 18 0A", "10 13 07 08")  # coarse 3.00, fine 8/16
        terminal.wait_for("3.50")

        terminal.press("f6")
        terminal.wait_for("STORE")
        terminal.press("4")
        assert sent(2) == sysex("10 13 44 7F", "10 13 44 00")  # PLAY, down and up
        terminal.press("+")
        assert sent(2) == sysex("10 13 48 7F", "10 13 48 00")  # INC

        terminal.press("f2")
        terminal.wait_for("3.50")
        terminal.press("w")
        terminal.wait_for(lambda _: bank.read_bytes() != original)
        terminal.press("q")
        assert terminal.exit_status() == 0

    expected = bytearray(original)
    expected[SECOND_RECORD + 37] = 98  # OP1's output level
    expected[SECOND_RECORD + 18] = 10  # OP2's coarse
    expected[SECOND_RECORD + 76] = 8  # OP2's fine
    expected[-2] = -sum(expected[6:-2]) & 0x7F
    assert bank.read_bytes() == expected


def unit_on_channel_3(aced_and_vced):
    """Answers as a TX81Z does: only on its own channel, and only to requests."""
    aced, vced = (dump[:2] + b"\x02" + dump[3:] for dump in aced_and_vced)
    settings = b"LM  8976S0" + bytes([64, 2, 2, 1, 1, 1, 0, 1, 1, 1, 0]) + b"<Good morning!!>"
    replies = {
        "22 03": [vced],
        f"22 7E {b'LM  8976AE'.hex()}": [aced, vced],
        f"22 7E {b'LM  8976S0'.hex()}": sysex(
            f"02 7E 00 25 {settings.hex()} {-sum(settings) & 0x7F:02X}"
        ),
    }
    return dict(zip(sysex(*replies), replies.values(), strict=True)).get


def test_connecting_finds_the_channel_and_changes_nothing(installed, aced_and_vced, tmp_path):
    command = [installed, "--api", "jack", "--port", "probe"]
    with (
        Probe(answer=unit_on_channel_3(aced_and_vced)) as probe,
        Terminal(command, cwd=tmp_path) as terminal,
    ):
        terminal.wait_for(SECOND_VOICE)
        terminal.press("-")
        [edit] = sysex("12 12 31 62")
        *before, last = probe.wait_for(edit)

    assert last == edit
    requests = [
        message for message in before if message[:2] == b"\xf0\x43" and message[2] >> 4 == 2
    ]
    presses = sysex(
        *(f"12 13 {key} {state}" for key in ("42", "43", "44") for state in ("7F", "00"))
    )
    assert set(before) - set(requests) == {*presses, *sysex("12 12 44 00")}  # That alters nothing.
