import pytest

from fourop.core.addons import load
from fourop.formats.kinds import file_kinds, kind_of
from fourop.tx81z.voice import Voice, bank_dump


def strings_in(row):
    for each in row:
        if isinstance(each, tuple):
            yield from strings_in(each)
        elif isinstance(each, str):
            yield each


@pytest.mark.parametrize("kind", file_kinds(), ids=lambda kind: kind.title)
def test_all_the_code_that_a_row_names_exists(kind):
    names = [each for each in strings_in(kind) if ":" in each and " " not in each]
    assert {kind.recogniser, kind.sheet, kind.preview} - {""} <= set(names)
    assert all(callable(load(name)) for name in names)


@pytest.mark.parametrize("data", [b"", b"\xf0", bank_dump([Voice.initial()] * 32).message()])
def test_no_row_claims_what_is_left_to_the_tx81z(data):
    assert kind_of(data) is None
