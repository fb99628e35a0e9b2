import pytest

from fourop.formats.contents import open_contents
from fourop.library.filters import MODELS, played_by
from fourop.tx81z.columns import Columns
from fourop.tx81z.voice import Voice
from tests.support import needs


def players_of(voice):
    return [model for model in MODELS if played_by(model, Columns(voice.packed))]


@pytest.mark.parametrize("name", ["op1.wave", "op1.fixed", "op1.fine", "reverb", "foot.amp"])
def test_the_earlier_models_lack_the_additional_settings(name):
    players = players_of(Voice.initial().stepped(name, 1))
    assert "DX11" in players
    assert "DX100" not in players


def test_an_operator_with_no_level_does_not_count():
    assert "DX21" in players_of(Voice.initial().set("op2.wave", 5))


def test_a_dx100_plays_its_own_voices():
    entries = open_contents(needs.data("dumps/dx100_factory_1.syx")).entries
    assert all("DX100" in players_of(entry.voice) for entry in entries[:24])
