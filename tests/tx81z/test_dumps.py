import mido
import pytest

from fourop.tx81z.dumps import Dump, Fault, Kind, frame, read_dump, read_request, request
from tests.support import needs
from tests.support.voices import BANK


@pytest.mark.parametrize("name", ["factory_whole_unit", "random_whole_unit", "random_singles"])
def test_the_firmwares_dumps_are_faultless_and_written_back_exactly(name):
    for message in mido.read_syx_file(needs.data(f"unit/{name}.syx")):
        dump = read_dump(bytes(message.bin()))
        assert not dump.faults
        assert dump.message(dump.channel) == message.bin()


@pytest.mark.parametrize(("name", "kind"), [("voice", Kind.ACED), ("vmem", Kind.VMEM)])
def test_requests_equal_another_programs(name, kind):
    message = needs.data(f"dumps/request_tx81z_{name}.syx").read_bytes()
    assert (request(kind, 0), read_request(message), read_dump(message)) == (message, kind, None)


def with_sum(offset):
    return BANK[:-2] + bytes([BANK[-2] + offset & 0x7F]) + b"\xf7"


@pytest.mark.parametrize(
    ("message", "fault", "sound"),
    [
        (with_sum(1), Fault.CHECKSUM, False),
        (with_sum(0x30), Fault.EARLY_CHECKSUM, True),
        (BANK[:4] + b"\x10" + BANK[5:], Fault.COUNT, True),
        (BANK[:2000], Fault.CUT_OFF, False),
        (BANK[:-1] + b"\0\xf7", Fault.TOO_LONG, False),
    ],
    ids=["sum", "early sum", "count", "short", "long"],
)
def test_faults(message, fault, sound):
    dump = read_dump(message)
    assert (dump.faults, dump.sound) == ({fault}, sound)


def test_firmware_1_0s_system_dump_gains_its_aftertouch_byte():
    dump = read_dump(frame(0, 0x7E, b"LM  8976S0" + b"\1" * 10 + b"A" * 16))
    assert dump == Dump(Kind.SYSTEM, b"\1" * 10 + b"\0" + b"A" * 16)


def test_a_cut_off_dump_cannot_be_made_into_a_message():
    with pytest.raises(ValueError, match="not a whole"):
        read_dump(BANK[:2000]).message()
