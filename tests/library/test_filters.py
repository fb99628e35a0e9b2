import operator

import pytest
from hypothesis import given, strategies

from fourop.core.errors import ParameterError
from fourop.formats.contents import open_contents
from fourop.library.filters import controlled, passing, split_query
from fourop.tx81z.columns import Columns
from fourop.tx81z.controls import controls_of
from fourop.tx81z.voice import Voice
from tests.support import needs
from tests.support.voices import records

sparse = strategies.tuples(records, records).map(lambda pair: bytes(map(operator.and_, *pair)))
batches = strategies.lists(records | sparse, min_size=1, max_size=6)


def frequency_is(voice, in_hz, test):
    shown = voice.get("op2.ratio")
    return shown.endswith("Hz") == in_hz and test(float(shown.removesuffix("Hz")))


MEANINGS = {
    "alg=5": lambda voice: voice.get("alg") == "5",
    "op1.ar>20": lambda voice: int(voice.get("op1.ar")) > 20,
    "op3.detune<=-1": lambda voice: int(voice.get("op3.detune")) <= -1,
    "op4.kvs<7": lambda voice: int(voice.get("op4.kvs")) < 7,
    "op*.wave!=1": lambda voice: any(voice.get(f"op{n}.wave") != "W1" for n in "1234"),
    "op*.shift=48": lambda voice: any(voice.get(f"op{n}.shift") == "48" for n in "234"),
    "op2.shift<48": lambda voice: voice.get("op2.shift") in ("24", "12"),
    "op2.ratio>=3": lambda voice: frequency_is(voice, False, lambda value: value >= 3),
    "op2.ratio!=0.5": lambda voice: voice.get("op2.ratio") != "0.50",
    "op2.ratio<1khz": lambda voice: frequency_is(voice, True, lambda value: value < 1000),
}


def check_controls(batch):
    voices = Columns(b"".join(batch))
    labels = [controls_of(Voice.from_packed(record)) for record in batch]
    for control, mask in controlled(voices).items():
        assert list(voices.column(mask)) == [control in " ".join(each) for each in labels]


@given(batches)
def test_filters_agree_with_the_panel(batch):
    voices = Columns(b"".join(batch))
    for term, meaning in MEANINGS.items():
        expected = [meaning(Voice.from_packed(record)) for record in batch]
        assert list(voices.column(passing(term, voices))) == expected, term


@given(batches)
def test_controls_agree_with_one_voice_at_a_time(batch):
    check_controls(batch)


def test_controls_agree_on_the_factory_voices():
    check_controls(open_contents(needs.data("unit/factory_singles.syx")).records)


@pytest.mark.parametrize(
    "term", ["alg=9", "alg=", "algo=1", "name=x", "op1.ratio>x", "controls:zz", "plays:dx7"]
)
def test_a_bad_filter_is_refused(term):
    with pytest.raises(ParameterError):
        passing(term, Columns(b""))


def test_a_name_with_brackets_is_a_word_and_a_sign_may_have_spaces():
    assert split_query("<bass> alg = 5") == (["<bass>"], ["alg=5"])
