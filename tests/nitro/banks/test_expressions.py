import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import ParameterError
from fourop.nitro.banks.expressions import evaluate
from fourop.nitro.banks.syntax import key_name, read_field


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "0b1100": 12,
        "0xc": 12,
        "010": 10,
        "0" * 5000 + "7": 7,
        "{ 1,3,6-8 }": 0b111001010,
        "{}": 0,
        "2 * 4 + 0x10": 24,
        "( 1 << 4 ) + 3": 19,
        "{ 0, 2 } | { 4-6 }": 117,
        "(0-7)/2": -3,
        "64/4/2": 8,
        "1 << 2 + 1": 8,
        "3 < 1 << 2": 1,
        "3 > 2 > 1": 0,
        "0 == 1 >= 2": 1,
        "2 <= 2": 1,
        "6 & 2 == 2": 0,
        "4 | 2 & 1": 4,
    }.items(),
    ids=lambda each: str(each)[:20],
)
def test_values_and_priorities(text, value):
    assert evaluate(text) == value


@given(
    st.lists(st.tuples(st.sampled_from("+-*&|"), st.integers(0, 99)), max_size=8),
    st.sampled_from([str, hex, bin]),
)
def test_python_agrees_where_its_priorities_are_the_same(steps, spelling):
    text = "5" + "".join(f"{operator}{spelling(number)}" for operator, number in steps)
    assert evaluate(text) == eval(text)


@pytest.mark.parametrize(
    ("text", "reason"),
    {
        "1/(2-2)": "divides by zero",
        "1<<99999999999": "a shift must be 0 to 63",
        "1>>(0-1)": "a shift must be 0 to 63",
        "{0-99999999999}": "a bit must be 0 to 63",
        "{8-6}": "must rise",
        "9" * 5000: "64 bits",
        "(1<<63)*(1<<63)": "64 bits",
        "(" * 5000: "32 deep",
        "(1": r"needs '\)' at the end",
        "1 != 2": "in place of '!='",
        "0x": "needs a number",
        "１２": "needs a number",
        "__import__('os')": "needs a number",
    }.items(),
    ids=lambda each: each[:20],
)
def test_refusals(text, reason):
    with pytest.raises(ParameterError, match=reason):
        evaluate(text)


@given(st.text("0129xb(){},-+*/<>=&| ", max_size=30))
def test_anything_is_a_number_or_a_refusal(text):
    try:
        assert type(evaluate(text)) is int
    except ParameterError as error:
        assert str(error).isprintable()


def test_note_names():
    assert [key_name(key) for key in (0, 11, 12, 60, 127)] == ["cnm1", "bnm1", "cn0", "cn4", "gn9"]
    assert [read_field("key", text) for text in ("as2", "fs4", "cn4+12")] == [46, 66, 72]
