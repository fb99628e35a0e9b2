from random import Random

import numpy as np
import pytest
from ndspy.soundArchive import SDAT
from ndspy.soundBank import SBNK
from ndspy.soundWaveArchive import SWAR

from fourop.nitro.files.banks import open_banks
from fourop.nitro.files.building import build
from fourop.sound.audio.waves import Wave, wav_bytes
from fourop.storage.locations import demo_folder
from tests.support.editor import played

KIT = """\
; ドラム表\r
@INSTLIST\r
PRG_LEAD = 0 : PSG, DUTY_4_8, cn4, 127,  50 * 2, 90, 123\t; keep\r
PRG_BELL     : PCM16, "bell.wav", an4, 127,127,127,120\r
5 : DRUM_SET, _KIT\r
6 : KEY_SPLIT, _UPPER\r
@DRUM_SET\r
_KIT =\r
cn2 : ADPCM, "bell.wav", , 127,127,127,DISABLE\r
dn2 : NOISE, , 127,127,127,120,30\r
@KEY_SPLIT\r
_UPPER =\r
bn3 : NULL\r
127 : PSG, DUTY_1_8, cn4, 127,127,127,123""".encode("cp932")


@pytest.fixture
def path(folder):
    tone = np.sin(np.arange(4400, dtype=np.float32) * np.float32(2 * np.pi / 50)) / 2
    (folder / "bell.wav").write_bytes(wav_bytes(Wave(tone, 22000, (400, 4400))))
    (folder / "kit.bnk").write_bytes(KIT)
    return folder / "kit.bnk"


@pytest.fixture
def kit(start, path):
    return start(path)


@pytest.fixture
def sdat(path, folder):
    build(path, open_banks(path)[0].text, folder / "made")
    archive = SDAT()
    archive.waveArchives = [("WAVE", SWAR((folder / "made/kit_0.swar").read_bytes()))]
    for name in ("BANK_A", "../BANK_B"):
        bank = SBNK((folder / "made/kit.sbnk").read_bytes(), waveArchiveIDs=[0])
        archive.banks.append((name, bank))
    (folder / "game.sdat").write_bytes(archive.save())
    return folder / "game.sdat"


def data(editor):
    return editor.shell.pages["nitro"].text.data


def programs(editor):
    return {each.number: each for each in editor.shell.page.text.bank.programs}


def hertz(wave):
    samples = wave.samples.reshape(wave.frames, -1).sum(axis=1)
    spectrum = abs(np.fft.rfft(samples - samples.mean()))
    return pytest.approx(spectrum.argmax() / wave.seconds, rel=0.01)


def test_saving_changes_only_the_edited_value(kit, path):
    kit.press("- pagedown w")
    assert path.read_bytes() == KIT.replace(b"cn4, 127,  50", b"cn4, 116,  50")


def test_an_expression_is_explained_and_survives_being_looked_at(kit):
    assert "Written as 50 * 2" in kit.press("right").text
    assert "-0.0444 dB/ms" in kit.text
    assert data(kit.press("enter enter")) == KIT


@pytest.mark.parametrize("typed", ["100 - 1", "1<<4", "disable"])
def test_expressions_and_words_are_typed_as_they_are(kit, typed):
    kit.press("right right right enter").type(typed).press("enter")
    assert data(kit) == KIT.replace(b"90, 123", b"90, " + typed.upper().encode())


def test_moving_on_accepts_a_number(kit):
    sound = programs(kit.press("6 4 right 7 down"))[0].zones[0].sound
    assert (sound.attack, sound.decay) == (64, 7)
    assert kit.shell.page.row.program.number == 1


def test_a_bad_value_is_refused_in_the_prompt(kit):
    assert "use 0 to 127" in kit.press("2 0 0 enter").words
    assert data(kit.press("escape")) == KIT


def test_the_cursor_follows_a_program_past_the_numbers_that_are_taken(kit):
    kit.command("number").press("+")
    assert {n: each.label for n, each in programs(kit).items() if n < 5} == {
        1: "PRG_BELL",
        2: "PRG_LEAD",
    }
    assert kit.press("+ + +").shell.page.row.program.number == 7
    assert data(kit.press("u")) == KIT


def test_a_splits_top_stops_short_of_its_neighbours(kit):
    kit.press("end").command("key").press("pagedown " * 8)
    assert [zone.high for zone in programs(kit)[6].zones] == [59, 60]


def test_programs_and_zones_are_added_deleted_and_undone(kit):
    kit.press("down a k z").type("gn3").press("enter")
    added = programs(kit)[2]
    assert [(zone.high, zone.sound.file) for zone in added.zones] == [
        (55, "bell.wav"),
        (127, "bell.wav"),
    ]
    assert len(programs(kit.press("x"))[2].zones) == 1
    assert 2 not in programs(kit.press("[ x"))
    assert data(kit.press("u u u u")) == KIT
    assert 2 in programs(kit.press("ctrl+r"))


def test_the_command_line_sets_every_zone_in_one_step(kit):
    kit.press("] ]").command("*.release=99 *.pan+=2")
    assert [(z.sound.release, z.sound.pan) for z in programs(kit)[5].zones] == [(99, 66), (99, 32)]
    assert data(kit.press("u")) == KIT
    assert "There is no 'alg' here" in kit.command("alg=3").words


def test_any_key_is_heard_at_its_pitch_and_nothing_goes_to_the_unit(kit):
    with kit.listening() as sent:
        middle, above = played(kit, "space .")
        *_, bell = played(kit, "down @ h escape")
    assert (hertz(middle), hertz(above), hertz(bell), sent) == (261.6, 277.2, 440, [])


def test_the_cursor_follows_the_key_through_a_drum_set(kit):
    kit.press("] ] . .")
    assert kit.shell.page.row.place == (5, 38)
    assert "no sound on ds2" in kit.press(".").words


def test_a_missing_wave_is_marked_and_mended_by_completion(start, path):
    path.write_bytes(KIT.replace(b'PCM16, "bell', b'PCM16, "gone'))
    editor = start(path)
    assert "1 error" in editor.text
    assert 'Line 4: There is no file "gone.wav"' in editor.press("f enter").words
    assert played(editor, "space") == []
    assert "cannot be built" in editor.press("C").words
    editor.command("file").press("enter b e tab enter")
    assert (data(editor), "no faults" in editor.text) == (KIT, True)


def test_a_line_that_cannot_be_read_is_mended_as_text(start, path):
    path.write_bytes(KIT.replace(b"DRUM_SET, _KIT", b"DRUM_SET, _KITT"))
    assert data(start(path).press("f enter backspace enter")) == KIT


def test_a_file_changed_by_someone_else_is_asked_about(kit, path):
    path.write_bytes(theirs := KIT + b" ; theirs")
    assert "has changed since" in kit.press("- w").words
    kit.press("n R y")
    assert path.read_bytes() == data(kit) == theirs


def test_reading_again_asks_and_then_lets_the_changes_go(kit, path):
    edited = data(kit.command("attack=5"))
    path.write_bytes(theirs := KIT + b" ; theirs")
    assert "discards your unsaved changes" in kit.press("R").words
    assert data(kit.press("n")) == edited
    assert "u brings your changes back" in kit.press("R y").words
    assert kit.press("q").left
    assert path.read_bytes() == data(kit) == theirs


def test_changes_that_are_brought_back_are_unsaved_again(kit, path):
    edited = data(kit.command("attack=5"))
    path.write_bytes(KIT + b" ; theirs")
    assert "kit.bnk *" in kit.press("R y u").text
    assert data(kit) == edited
    assert "has changed since" in kit.press("q s").words


@pytest.mark.parametrize(
    ("sound", "keys"),
    [
        ('ADPCM, "bell.wav", an4, 1, 2, 3, 4', "+ + - -"),
        ('ADPCM, "bell.wav", , 1, 2*2, 3, DISABLE, 9', "+ + + + - - - -"),
        ("PSG, DUTY_1_8, cn4, 1, 2, 3, 4", "- + + -"),
    ],
)
def test_stepping_away_from_a_kind_and_back_loses_nothing(start, path, sound, keys):
    path.write_bytes(text := f"@INSTLIST\n1 : {sound} ; keep\n".encode())
    editor = start(path).command("kind").press(keys[:-2])
    assert data(editor) != text
    assert data(editor.press(keys[-1])) == text


def test_each_row_gets_its_own_file_back_even_after_moving(kit):
    kit.press("down").command("kind=psg").command("number=3").command("kind=pcm8")
    assert programs(kit)[3].zones[0].sound.file == "bell.wav"
    kit.press("home").command("kind=pcm8")
    assert programs(kit)[0].zones[0].sound.file == "wave.wav"


def test_a_wave_is_shown_as_it_is_typed(start, path, folder):
    (folder / "waves").mkdir()
    (folder / "bell.wav").rename(folder / "waves/bell.wav")
    path.write_bytes(b'@PATH "waves"\n@INSTLIST\n0 : PCM16, "bell.wav", cn4, 1, 2, 3, 4\n')
    editor = start(path).command("file")
    assert "PCM16 bell.wav cn4" in editor.words
    assert "From the @PATH folder, waves." in editor.words
    assert "no faults" in editor.press("enter b e tab enter").text


def test_opening_it_again_returns_to_the_unsaved_changes(kit):
    edited = data(kit.press("- f7"))
    assert data(kit.command("e kit.bnk")) == edited != KIT
    assert "R reads the file again" in kit.words


def test_saving_away_from_the_waves_is_asked_about(kit, folder):
    assert "cannot find bell.wav" in kit.command("w other/kit").words
    assert "2 errors" in kit.press("y").text
    assert (folder / "other/kit.bnk").read_bytes() == KIT


def test_quitting_asks_and_saves(kit, path):
    assert "unsaved changes to the DS bank kit.bnk" in kit.press("- f2 q").words
    assert kit.press("s").left
    assert path.read_bytes() == data(kit) != KIT


def test_building_takes_the_bank_as_it_is_on_the_screen(kit, folder):
    assert "Built build/kit.sbnk" in kit.press("9 enter C enter").words
    built = SBNK((folder / "build/kit.sbnk").read_bytes())
    assert built.instruments[0].noteDefinition.attack == 9


def test_a_compiled_bank_is_recovered_played_and_saved_as_text(start, sdat, folder):
    before = sdat.read_bytes()
    start(sdat).press("down enter down 9 enter").shell.close()
    editor = start().press("r down")
    assert hertz(*played(editor, "space")) == 261.6
    assert "and 2 waves" in editor.press("w enter").words
    [saved] = open_banks(folder / "BANK_B/BANK_B.bnk")
    sound = saved.bank.programs[1].zones[0].sound
    assert (sound.attack, saved.wave(sound).loop, sdat.read_bytes()) == (9, (400, 4400), before)


def attacks(sdat):
    return [bank.instruments[1].noteDefinition.attack for _, bank in SDAT(sdat.read_bytes()).banks]


def test_a_games_bank_is_written_into_a_copy_which_then_holds_it(start, sdat, folder):
    before, editor = sdat.read_bytes(), start(sdat)
    assert "id=1 ../BANK_B" in editor.words
    assert "unchanged" in editor.press("down enter i enter").words
    assert (folder / "game-edited.sdat").read_bytes() == before
    assert "Replace?" in editor.press("down 9 enter i enter").text
    assert "programs changed" in editor.press("y").words
    assert attacks(folder / "game-edited.sdat") == [127, 9] and sdat.read_bytes() == before
    assert editor.press("q").left


def test_the_original_is_replaced_only_if_the_user_agrees(start, sdat):
    editor = start(sdat).press("enter down 9 enter")
    assert "This replaces game.sdat" in editor.command("w game.sdat").words
    assert editor.press("n") and attacks(sdat) == [127, 127]
    assert editor.command("w game.sdat").press("y") and attacks(sdat) == [9, 127]


def test_a_text_bank_asks_for_the_game_and_the_bank_and_stays_unsaved(sdat, kit, folder):
    kit.press("down 9 enter i g a m e enter down enter enter")
    assert attacks(folder / "game-edited.sdat") == [127, 9]
    assert (
        "no archive for this bank's group 2"
        in kit.command("group=2").press("i ctrl+u g a m e enter enter").words
    )
    assert "unsaved changes" in kit.press("q").words


def test_a_groups_archive_can_be_named(start, sdat, folder):
    (folder / "made/kit_0.swar").rename(folder / "w.swar")
    editor = start(folder / "made/kit.sbnk")
    assert "press A to name its archive" in editor.words
    assert "no archive" in editor.press("A").words
    assert "Group 0 is w.swar" in editor.press("enter ctrl+u w . s w a r enter").words
    assert hertz(*played(editor.press("down"), "space")) == 261.6


def test_the_demo_is_faultless_audible_and_never_saved_over(editor):
    assert "no faults" in editor.press("^").text
    waves = played(editor, "space down " * len(editor.shell.page.survey.rows))
    assert len(waves) == 16 and all(abs(wave.samples).max() > 0.05 for wave in waves)
    assert "Save as" in editor.press("- w").text
    assert "never changed" in editor.press("escape").command(f"w {demo_folder()}/x").words


def test_every_key_is_safe_in_an_empty_bank(editor):
    editor.press("^ N")
    for binding in editor.shell.pages.bindings:
        if binding.action in editor.shell.page.actions():
            editor.shell.run(binding)
            editor.settle()
            while editor.shell.flow.dialog:
                editor.press("escape")
    assert list(programs(editor.press("N a s"))) == [0]


def test_the_files_page_shows_and_plays_banks_and_waves(start, sdat, folder):
    editor = start(folder)
    files = editor.shell.page
    for name, shown, pitch in [
        ("kit.bnk", "PRG_BELL", 261.6),
        ("game.sdat", "2 banks", 261.6),
        ("bell.wav", "loop 400-4,399", 440),
    ]:
        files.reveal(folder / name)
        assert shown in editor.text
        assert hertz(*played(editor, "space")) == pitch
    files.reveal(folder / "made/kit_0.swar")
    assert "wave archive" in editor.words


@pytest.mark.parametrize("seed", range(6))
def test_random_editing_of_a_damaged_bank_never_crashes_and_can_all_be_undone(start, path, seed):
    random = Random(seed)
    damaged = bytearray(KIT)
    for _ in range(seed):
        damaged[random.randrange(24, len(KIT))] = random.choice(b',:"=x9\x1b\x83')
    path.write_bytes(damaged)
    editor = start(path, size=random.choice([(80, 23), (160, 50), (140, 24)]))
    keys = "left right up down + - J K enter delete a s k d z x E f [ ] , . < > space t 1 7"
    for key in random.choices(keys.split(), k=250):
        editor.press("escape" if editor.shell.flow.dialog and random.random() < 0.3 else key)
    while editor.shell.flow.dialog:
        editor.press("escape")
    while editor.shell.page.document.undo():
        pass
    assert data(editor) == damaged
