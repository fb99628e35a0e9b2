import pytest

from fourop.core.midi import control, note_off, note_on, program_change
from fourop.tx81z.dumps import Dump, Kind, read_dump, request
from fourop.tx81z.messages import Change, Group, voice_change
from fourop.tx81z.performance import Performance
from fourop.tx81z.voice import Voice, bank_dump
from fourop.unit.unit import Unit
from tests.support.units import firmware_messages, firmware_voices, press, random_unit, shown


def test_inc_steps_through_the_bank_sending_what_the_firmware_sends():
    unit, singles = random_unit(), firmware_messages("random_singles")
    heard = [message for _ in range(32) for message in press(unit, "inc")]
    assert heard == singles[2:] + singles[:2]


def test_it_answers_requests_for_all_of_its_memory():
    unit = random_unit()
    replies = {reply for kind in Kind for reply in unit.receive(request(kind, 0))}
    assert replies >= set(firmware_messages("random_whole_unit"))


@pytest.mark.parametrize(
    "change", [voice_change(52, 8), voice_change(65, 1), voice_change(70, 1), voice_change(112, 1)]
)
def test_changes_that_the_firmware_ignores(change):
    unit = Unit.holding([])
    unit.receive(change.message(0))
    assert unit.voice == Voice.initial()


def test_a_vced_alone_zeroes_the_aced():
    unit = random_unit()
    unit.receive(unit.voice.dumps()[1].message())
    assert unit.voice.dumps()[0].data == bytes(23)


def test_a_program_change_is_obeyed_only_in_play_mode():
    voices = firmware_voices()
    unit = Unit.holding([bank_dump(voices)])
    unit.receive(program_change(0, 4))
    press(unit, "edit")
    unit.receive(program_change(0, 9))
    assert unit.voice.name == voices[4].name


def test_an_edit_on_the_performance_side_provokes_the_voice_from_before_it():
    unit = random_unit()
    unit.receive(Change(Group.PCED, 8, (50,)).message(0))
    assert unit.receive(voice_change(52, 0).message(0)) == firmware_messages("random_singles")[:2]
    assert unit.voice["alg"] == 0


@pytest.mark.parametrize("settings", [{"protect": 1}, {"exclusive": 0}, {"receive_channel": 3}])
def test_switches_that_keep_a_bank_out(settings):
    unit = random_unit(**settings)
    before = dict(unit.memory)
    unit.receive(bank_dump([]).message(0))
    assert unit.memory == before


def test_stepping_through_the_performances_sends_what_the_firmware_sends():
    unit, singles = random_unit(), firmware_messages("random_performance_singles")
    heard = press(unit, "play" + " inc" * 23)
    assert [Performance(read_dump(m).data).clamped() for m in heard] == [
        Performance(read_dump(m).data).clamped() for m in singles
    ]


def test_the_preset_banks_play_once_they_are_fetched():
    unit = random_unit()
    assert (unit.voice_name(32), unit.stored_voice(32)) == ("GrandPiano", None)
    banks = {letter: firmware_messages(f"factory_bank_{letter.lower()}")[0] for letter in "ABCD"}
    unit.presets = {letter: read_dump(bank).data for letter, bank in banks.items()}
    heard = []
    for _ in banks:
        heard += press(unit, "next" + " inc" * 31)
        press(unit, "inc")
    assert heard == firmware_messages("factory_singles")
    press(unit, "utility next inc" + " next" * 8)
    assert [press(unit, "dec inc")[0] for _ in banks] == list(banks.values())


def test_a_bank_comes_back_with_the_unused_bytes_rewritten():
    [sent] = firmware_messages("random_bank")
    data = bytearray(read_dump(sent).data)
    data[48] ^= 0b10010
    data[67], data[100] = 1, 1
    data[79] |= 0x30
    unit = random_unit()
    unit.receive(Dump(Kind.VMEM, bytes(data)).message())
    assert unit.lcd[0] == " Midi Received  "
    assert unit.receive(request(Kind.VMEM, 0)) == [sent]


def test_a_damaged_bank_still_lands():
    unit, bank = random_unit(), bank_dump([]).message()
    unit.receive(bank[:300])
    assert [unit.voice_name(slot) for slot in (1, 3)] == ["INIT VOICE", "Ed-6te8z16"]
    unit.receive(bank[:-2] + bytes([bank[-2] ^ 1, 0xF7]))
    assert (unit.lcd[0], unit.voice_name(3)) == ("Midi CSUM Error ", "INIT VOICE")


def test_a_value_that_is_too_large_only_turns_the_page():
    unit = random_unit()
    unit.receive(voice_change(54, 100).message(0))
    assert shown(unit) == "E1111 LFO EDIT  | Speed=54       "


def test_too_many_notes_silence_the_later_instruments():
    unit = random_unit()
    unit.receive(Change(Group.PCED, 0, (5,)).message(0))
    assert unit.lcd[1] == "  5/  3/  0/  0→"


def test_with_ind_a_program_change_picks_one_instruments_voice():
    unit = random_unit(program_change=2)
    press(unit, "play")
    unit.receive(program_change(11, 40))
    assert shown(unit) == "pF01 Uq2  as23w |A20/B09/A09/A09→"


def test_controllers_that_edit():
    unit = random_unit()
    for number, value in ((5, 127), (126, 1)):
        unit.receive(control(0, number, value))
    assert (unit.voice["porta.time"], unit.voice.get("mode"), unit.lcd[0][0]) == (99, "mono", "p")


def test_a_chord_page_takes_the_first_chord_played():
    unit = random_unit()
    press(unit, "utility" + " next" * 7 + " inc inc")
    for chord in ((60, 63, 67), (61,)):
        for message in [*(note_on(0, n, 90) for n in chord), *(note_off(0, n) for n in chord)]:
            unit.receive(message)
        assert unit.lcd[1] == " C3/D#3/ G3/ *  "


def test_a_held_key_makes_the_full_keyboard_page_jump():
    unit = random_unit()
    press(unit, "utility" + " next" * 8 + " inc next next inc")
    unit.receive(note_on(0, 69, 90))
    press(unit, "next")
    assert unit.lcd[1].startswith(" A3:")
