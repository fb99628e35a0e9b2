from dataclasses import replace

import numpy as np
import pytest

from fourop.core.progress import Progress
from fourop.design.matching import genes
from fourop.design.matching.distance import Yardstick
from fourop.design.matching.estimate import Estimator
from fourop.design.matching.search import search
from fourop.design.matching.target import RATE, Target
from fourop.design.matching.vibrato import vibrato_settings
from fourop.design.variations import GROUPS
from fourop.sound.chip.note import render_note
from fourop.tx81z.voice_table import OPERATORS, VOICE
from tests.support.voices import factory_voices, voice_with

REED = voice_with("op1.out=99 op1.d2r=6 op1.rr=7 op2.out=76 op2.ratio=2 op2.d2r=9 op2.rr=6")


def target_of(voice, note=60, hold=1.0, **more):
    blank = Target(np.zeros(1, np.float32), note, hold, **more)
    return replace(blank, samples=blank.played(voice, max(1.5, hold + 0.5)))


@pytest.fixture(scope="module")
def run():
    reports = []
    return search([target_of(REED)], Progress(), seconds=2, seed=3, found=reports.append), reports


def test_it_finds_distinct_near_voices_and_reports_as_it_goes(run):
    (matches, complete), reports = run
    assert complete and len({match.voice for match in matches}) > 1
    yardstick = Yardstick(target := target_of(REED))
    for voice, distance in matches:
        assert yardstick.distance(target.played(voice)) == pytest.approx(distance, abs=0.001)
    assert matches[0].distance < yardstick.distance(target.played(voice_with())) / 3
    leaders = [report[0].distance for report in reports]
    assert leaders == sorted(leaders, reverse=True) and leaders[0] > leaders[-1]


def test_a_seed_repeats_on_any_number_of_cores(run):
    assert search([target_of(REED)], Progress(), seconds=2, seed=3, processes=3) == run[0]


def test_every_result_is_an_instrument(run):
    for voice, _ in run[0].matches:
        assert all(float(voice.get(f"op{n}.ratio")).is_integer() for n in OPERATORS)
        soft, hard = (render_note(voice, 60, velocity, 0.3, 0).std() for velocity in (40, 120))
        assert hard > max(2 * soft, 0.01)
        assert np.abs(render_note(voice, 36, 127, 0.3, 4)[-1000:]).max() < 1e-3


def test_locked_groups_keep_the_starting_voices_values():
    start = REED.set("op2.ratio", 3.14).set("alg", 3).set("lfo.pmd", 9).set("op2.kvs", 6)
    locked = ("algorithm", "frequencies", "scaling", "LFO")
    best = search([target_of(REED)], Progress(), seconds=1.3, starts=[start], locked=locked)[0][0]
    names = [f.name for group in locked for each in GROUPS[group] for f in VOICE.matching(each)]
    assert [best.voice.get(name) for name in names] == [start.get(name) for name in names]
    assert best.distance < Yardstick(target_of(REED)).distance(target_of(start).samples)


def test_with_everything_locked_the_start_comes_back():
    outcome = search([target_of(REED)], Progress(), seconds=1, starts=[REED], locked=GROUPS)
    assert outcome.matches == [(REED.set("name", "Match"), 0)]


def test_several_notes_are_matched_by_one_voice():
    targets = [target_of(REED, 43, velocity=110), target_of(REED, 77, 2.5, velocity=64)]
    best = search(targets, Progress(), seconds=1.5, starts=[REED.set("op2.out", 60)]).matches[0]
    each = [Yardstick(target).distance(target.played(best.voice)) for target in targets]
    assert best.distance == pytest.approx(np.mean(each), abs=0.001) and best.distance < 1


def test_stopping_gives_the_best_so_far():
    progress = Progress()
    outcome = search(
        [target_of(REED)], progress, seconds=600, starts=[REED], found=lambda _: progress.cancel()
    )
    assert len(outcome.matches) == 1 and not outcome.complete


def test_stopping_in_the_first_round_still_gives_a_measured_voice():
    target, reports = target_of(REED), []
    progress = Progress(lambda progress: progress.share and progress.cancel())
    matches, complete = search([target], progress, seconds=10, found=reports.append, processes=1)
    assert len(matches) == 1 and reports == [matches] and not complete
    assert 0 < matches[0].distance < 10


def test_the_quick_model_is_near_the_engine_on_factory_voices():
    gaps = []
    for voice in factory_voices()[:96:6]:
        voice = voice.with_numbers({"lfo.pmd": 0, "lfo.amd": 0, "reverb": 0})
        estimator = Estimator(target_of(voice), voice)
        gaps.append(estimator.guesses(genes.row_of(voice)[None], estimator.wanted).distances[0])
    assert np.median(gaps) < 1.3


def test_vibrato_is_copied_and_a_steady_note_gets_none():
    plain = REED.with_numbers({"lfo.sync": 1, "lfo.pms": 5})
    found = vibrato_settings(target_of(plain.with_numbers({"lfo.speed": 31, "lfo.pmd": 25})), plain)
    assert (found["lfo.speed"], found["lfo.pmd"]) == (31, pytest.approx(25, abs=5))
    assert vibrato_settings(target_of(plain), plain) == {}


def test_background_noise_is_not_counted():
    clean = target_of(REED)
    noise = np.random.default_rng(1).normal(0, 0.003, (2, len(clean.samples))).astype(np.float32)
    noisy = replace(clean, samples=clean.samples + noise[0])
    known = replace(noisy, noise=noise[1, : RATE // 2])
    assert Yardstick(known).distance(clean.samples) < 0.3
    assert Yardstick(noisy).distance(clean.samples) > 3
