import contextlib
import math

import pytest
import tuning_library
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import FormatError
from fourop.formats.conversion import InputFile
from fourop.formats.tunings import export_scala, import_scala, is_scala, read_scale
from fourop.tx81z.tuning import KeyboardTuning, OctaveTuning
from tests.support import needs

FIFTHS = "! fifths.scl\nA fifth and an octave\n 2\n!\n 3/2\n 1200.0\n"
HALF_A_STEP = 0.5 / 64 + 1e-6


def imported(scl, kbm=None, table=KeyboardTuning):
    sources = [InputFile("x", text.encode()) if text else None for text in (scl, kbm)]
    return import_scala(*sources, table)


def key_map(*values):
    return "".join(f"{value}\n" for value in values)


def oracle(scl, kbm=None):
    """What Surge's tuning library makes each key play, or None."""
    maps = [tuning_library.parse_kbm_data(kbm)] if kbm else []
    tuning = tuning_library.Tuning(tuning_library.parse_scl_data(scl), *maps)
    return [
        69 + 12 * math.log2(tuning.frequency_for_midi_note(key) / 440)
        if tuning.is_midi_note_mapped(key)
        else None
        for key in range(128)
    ]


def test_public_files_agree_with_another_reader():
    folder, compared = needs.data("scala"), set()
    for scl in folder.glob("*.scl"):
        for kbm in (None, *folder.glob("*.kbm")):
            texts = scl.read_text("utf-8"), kbm and kbm.read_text("utf-8")
            result = imported(*texts)
            period = kbm and tuning_library.parse_kbm_data(texts[1]).octave_degrees
            if period and period != tuning_library.parse_scl_data(texts[0]).count:
                continue  # It does not follow a map that repeats elsewhere than the scale.
            expected = oracle(*texts)
            compared |= {scl, kbm}
            assert result.unmapped == [key for key in range(128) if expected[key] is None]
            for key, pitch in enumerate(expected):
                error = result.tuning.pitch(key) - (key if pitch is None else pitch)
                outside = pitch is not None and not 13 <= pitch + 0.5 / 64 < 109
                assert outside == (key in result.out_of_range)
                if outside or pitch is None:
                    error = math.remainder(error, 12)
                assert abs(error) <= HALF_A_STEP, (scl.name, kbm, key)
    assert {*folder.iterdir()} - compared == {folder / "piano.kbm"}


def test_a_map_that_retunes_only_a_piano():
    result = imported("Quarter tones\n1\n50.0\n", needs.data("scala/piano.kbm").read_text())
    assert result.unmapped == [*range(21), *range(109, 128)]
    assert [result.tuning.pitch(key) for key in (20, 21, 69, 108)] == [20, 45, 69, 88.5]


def test_only_scala_files_are_recognised():
    for path in needs.data(".").rglob("*.*"):
        assert is_scala(path.read_bytes()) == (path.parent.name == "scala"), path
    assert not is_scala(b"F0\n43\n00\n03\n00\n5D\n")


@pytest.mark.parametrize(
    "data",
    [
        FIFTHS.encode("utf-16"),
        FIFTHS.encode("utf-8-sig"),
        FIFTHS.replace("\n", "\r").encode() + b"\x1a",
        FIFTHS.replace("\n", "\n\n").encode(),
        b"\n2\n3/2\n2\n",
        b"2\n3/2\n2/1",
        b"12\n2\n3 / 2\n2\n",
        b"Caf\xe9\n2 notes\n3/2 approx. 702\n1200. ! 2/1\n",
        f"Long\n2\n{3 * 10**30}/{2 * 10**30}\n2/1\n".encode(),
    ],
)
def test_a_scale_as_people_save_it(data):
    assert is_scala(data)
    cents = [degree.cents for degree in read_scale(InputFile("x", data)).degrees]
    assert cents == pytest.approx([701.955, 1200])


@pytest.mark.parametrize("pitch", ["701,955", "7\\12", "-3/2", "3/0", "3/", "1.2e3", "abc.", "3:2"])
def test_a_doubtful_pitch_is_refused_by_line(pitch):
    with pytest.raises(FormatError, match="line 5 has"):
        imported(FIFTHS.replace("3/2", pitch))


@pytest.mark.parametrize(
    ("scl", "kbm", "message"),
    [
        (FIFTHS.replace(" 2\n", " 3\n"), None, "promises 3 notes"),
        (FIFTHS.replace(" 2\n", " -1\n"), None, "0 or more"),
        (FIFTHS, key_map(0, 0, 127, 60, 60), "ends before the reference key's frequency"),
        (FIFTHS, key_map(0, 0, 127, 60, 60, 0, 0), "a frequency in Hz"),
        (FIFTHS, key_map(2, 0, 127, 60, 60, 440, 2, "x", 1), "reference key, 60, is unmapped"),
        (FIFTHS, FIFTHS, "where a keyboard map should be"),
        (key_map(0, 0, 127, 60, 60, 440, 0), None, "is a keyboard map"),
    ],
)
def test_faults_are_named(scl, kbm, message):
    with pytest.raises(FormatError, match=message):
        imported(scl, kbm)


def test_pitches_beyond_the_count_are_reported():
    assert "lists 1 more" in imported(FIFTHS + "3/1\n").warnings[0]


def test_a_map_may_be_short_and_reach_past_the_scale():
    result = imported(FIFTHS, key_map(3, 60, 65, 60, 60, 440, 4, 0, 3))
    assert [result.tuning.pitch(key) for key in range(60, 64)] == [69, 88 + 1 / 64, 62, 93]
    assert result.warnings == (
        "Out of range, so moved by octaves: 1 key (64).",
        "Unmapped, so left in equal temperament: 124 keys (0-59, 62, 65-127).",
    )


def test_the_octave_table_takes_only_what_repeats():
    assert imported("Equal\n1\n100.0\n", table=OctaveTuning).tuning == OctaveTuning.initial()
    for scl in (FIFTHS, "Stretched\n1\n100.1\n"):
        with pytest.raises(FormatError, match="needs the full keyboard"):
            imported(scl, table=OctaveTuning)


@pytest.mark.parametrize("table", [OctaveTuning, KeyboardTuning])
@given(steps=st.lists(st.integers(13 * 64, 109 * 64 - 1), min_size=128, max_size=128))
def test_an_export_plays_the_same_in_another_reader(table, steps):
    tuning = table.from_pitches(steps[key] / 64 for key in table.keys)
    texts = [data and data.decode() for data in export_scala(tuning)]
    assert oracle(*texts) == pytest.approx([tuning.pitch(key) for key in range(128)], abs=1e-4)
    assert imported(*texts, table).tuning == tuning


WORDS = st.sampled_from(["0", "1", "2", "-1", "60", "127", "999999999", "-999999999.9", "x", "3/2"])


@given(st.lists(WORDS, max_size=3), st.lists(WORDS, min_size=5, max_size=8))
def test_odd_numbers_give_a_playable_table_or_a_refusal(pitches, values):
    kbm = key_map(values[0], 0, 127, *values[1:])
    with contextlib.suppress(FormatError):
        tuning = imported(key_map("Odd", len(pitches), *pitches), kbm).tuning
        assert tuning == tuning.clamped()
