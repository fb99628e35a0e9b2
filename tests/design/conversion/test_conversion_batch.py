"""Many voices at once, in worker processes."""

import os
from itertools import count

import pytest

from fourop.core.processes import cores
from fourop.core.progress import Progress
from fourop.design.conversion import to_dx7, to_tx81z
from fourop.design.conversion.batch import StoppedError, convert_all
from tests.support.dexed import rom1a
from tests.support.processes import workers
from tests.support.voices import VOICES


def test_each_voice_gets_what_it_would_alone_in_its_own_direction():
    koto, shares = rom1a()[22], []
    results = convert_all([koto, VOICES[0], koto], 0, Progress(lambda p: shares.append(p.share)))
    alone = [to_tx81z.convert(koto), to_dx7.convert(VOICES[0])]
    assert [result.voice for result in results] == [alone[n].voice for n in (0, 1, 0)]
    assert shares[-1] == 1


def test_cancelling_keeps_the_voices_that_were_begun_and_ends_the_workers():
    voices = [VOICES[0].set("name", f"Copy {n}") for n in range(cores() + 1)]
    reports = count()
    progress = Progress(lambda now: next(reports) > 10 and now.cancel())
    with pytest.raises(StoppedError) as stop:
        convert_all(voices, 600, progress)
    assert (stop.value.results[0].voice.name, stop.value.results[-1]) == ("Copy 0", None)
    assert not workers(os.getpid())
