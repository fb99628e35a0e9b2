import mido
from hypothesis import given
from hypothesis import strategies as st

from fourop.core import midi


def split(text):
    return [message.hex(" ") for message in midi.Splitter().feed(bytes.fromhex(text))]


def test_channel_messages_agree_with_mido():
    assert midi.note_on(2, 60, 9) == mido.Message("note_on", channel=2, note=60, velocity=9).bin()
    assert (
        midi.control(2, 7, 9) == mido.Message("control_change", channel=2, control=7, value=9).bin()
    )
    assert midi.program_change(2, 5) == mido.Message("program_change", channel=2, program=5).bin()


def test_a_note_on_with_no_velocity_ends_the_note():
    assert midi.ends_note(midi.note_on(0, 60, 0))
    assert not midi.ends_note(midi.note_on(0, 60, 1))


def test_running_status():
    assert split("90 3c 40 3e 40 c0 01 02") == ["90 3c 40", "90 3e 40", "c0 01", "c0 02"]


def test_clock_inside_sysex():
    assert split("f0 43 f8 00 f7") == ["f8", "f0 43 00 f7"]


def test_interrupted_sysex_stays_visible():
    assert split("f0 43 00 90 3c 40") == ["f0 43 00", "90 3c 40"]


@given(st.binary())
def test_how_bytes_arrive_makes_no_difference(data):
    splitter = midi.Splitter()
    one_by_one = [message for byte in data for message in splitter.feed(bytes([byte]))]
    assert one_by_one == midi.Splitter().feed(data)
