import subprocess
from pathlib import Path

import pytest

from fourop.core.errors import LinkError
from fourop.core.progress import CancelledError, Progress
from fourop.formats.waves import open_wave
from fourop.storage.replaced import replaced_files
from fourop.tx16w.transfers.wave_sets import cost_of_sending, send_set
from tests.support import needs
from tests.support.commands import run
from tests.support.sampler import PORT, Faults, Sample, Sampler, SamplerBench, sampler_on_jack
from tests.support.tx16w_waves import sampled
from tests.support.voices import BANK, named, single

SMALL = "tx16w export one.syx --notes 48,60 --longest 0.1 --rate 16667"


@pytest.fixture(autouse=True)
def _in_a_folder_with_voices(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bank.syx").write_bytes(BANK)
    Path("one.syx").write_bytes(single(named("Solo")))
    Path("hush.syx").write_bytes(single(named("Hush").set("op1.out", 0)))


def test_a_picked_voice_becomes_a_folder_of_waves_and_its_map():
    result = run("tx16w export bank.syx --pick 7 -o disk")
    waves = [f"VOICE{key:03}.W{n:02}" for n, key in enumerate(range(36, 97, 6), 1)]
    assert sorted(path.name for path in Path("disk").iterdir()) == [*waves, "VOICE_7.TXT"]
    assert result.stderr == "Wrote 11 waves of Voice 7, 11 looped, to disk.\n"
    assert [line.split()[1] for line in result.stdout.splitlines()[1:]] == waves
    assert Path("disk/VOICE_7.TXT").read_text().endswith(result.stdout)


def test_a_changed_file_is_replaced_only_with_consent():
    run(f"{SMALL} -o disk")
    run(f"{SMALL} -o disk")
    Path("disk/SOLO.TXT").write_text("mine")
    assert "1 file in disk would be replaced" in run(f"{SMALL} -o disk", status=1).stderr
    assert Path("disk/SOLO.TXT").read_text() == "mine"
    run(f"{SMALL} -o disk --yes")
    assert "SOLO048.W01" in Path("disk/SOLO.TXT").read_text()


def test_an_image_holds_what_a_folder_would():
    run(f"{SMALL} -o disk")
    run(f"{SMALL} -o disk.IMG")
    Path("out").mkdir()
    subprocess.run([needs.program("mcopy"), "-i", "disk.IMG", "::*", "out"], check=True)
    folder, image = ({f.name: f.read_bytes() for f in Path(x).iterdir()} for x in ("disk", "out"))
    assert image == folder and len(image) == 3


def test_an_image_is_replaced_only_with_consent_and_only_by_one_that_fits():
    run(f"{SMALL} -o disk.img")
    old = Path("disk.img").read_bytes()
    assert "replaces disk.img" in run(f"{SMALL} -o disk.img", status=1).stderr
    large = "tx16w export one.syx --notes 48-56 --longest 2.6 --rate 50000 -o disk.img --yes"
    Path("one.syx").write_bytes(single(named("Slow").set("op1.d1r", 3).set("op1.d1l", 0)))
    assert "a disk holds 713" in run(large, status=1).stderr
    assert Path("disk.img").read_bytes() == old
    run(f"{SMALL} -o disk.img --yes")
    assert "SLOW048.W01" in run("show disk.img").stdout
    assert replaced_files()[0].copy.read_bytes() == old


def test_a_second_voice_in_the_folder_needs_other_numbers():
    run(f"{SMALL} -o disk")
    second = "tx16w export bank.syx --notes 60 -o disk"
    assert "Warning" not in run(f"{second} --pick 1 --number 2").stderr
    assert "such as SOLO060.W02" in run(f"{second} --pick 2 --number 1").stderr


def test_a_bad_cable_delivers_just_what_the_files_hold(jack):
    sampler = Sampler(faults=Faults(drop=[2], corrupt=[0, 5], delay=[3], seconds=0.1), device=4)
    with sampler_on_jack(sampler):
        refusal = run(f"{SMALL} --number 62", *PORT, status=1)
        assert "replaces samples 62 to 63" in refusal.stderr and not sampler.heard
        sent = run(f"{SMALL} --number 62 --device 5 --yes", *PORT)
    assert sent.stderr == "Sent 2 waves of Solo, 2 looped.\n"
    assert sent.stdout == run(f"{SMALL} --number 62 -o disk").stdout
    assert sampler.samples == {62: held_in("disk/SOLO048.W63"), 63: held_in("disk/SOLO060.W64")}


def held_in(name):
    wave = open_wave(Path(name))
    return Sample(wave.integers(12).tolist(), 60000, (wave.loop[0], wave.frames - 1))


def test_a_one_way_cable_is_reported_as_unconfirmed():
    bench = SamplerBench(Sampler(), two_way=False)
    wave_set = sampled(named("Solo"), keys=[48, 60], longest=0.1)
    (warning,) = send_set(bench.link, wave_set, 0, Progress())
    assert "confirmed nothing" in warning and set(bench.sampler.samples) == {0, 1}


def test_a_sampler_that_refuses_a_wave_is_sent_no_more():
    bench = SamplerBench(Sampler(cancels_at=3))
    with pytest.raises(LinkError, match=r"Stopped at wave 1 of 11\. The sampler cancelled"):
        send_set(bench.link, sampled(named("Solo")), 0, Progress())
    assert len(bench.log) == 5


def test_cancelling_tells_the_sampler_and_says_how_far_it_got():
    bench = SamplerBench(Sampler())
    progress = Progress(lambda now: now.share > 0.7 and now.cancel())
    with pytest.raises(CancelledError, match="Stopped at wave 2 of 2"):
        send_set(bench.link, sampled(named("Solo"), keys=[48, 60], longest=0.1), 0, progress)
    bench.link.wait(lambda: bench.sampler.cancelled, 1)
    assert bench.sampler.cancelled and set(bench.sampler.samples) == {0}
    assert progress.text.startswith("wave 2 of 2, 0:0")


def test_the_time_that_sending_takes_is_foretold():
    wave_set = sampled(named("Solo").set("op1.d1r", 3).set("op1.d1l", 0))
    seconds = sum(each.zone.wave.frames for each in wave_set.members) / 60 * 0.04064
    assert f"about {seconds // 60 + 1:.0f} minutes" in cost_of_sending(wave_set)


@pytest.mark.parametrize(
    ("arguments", "status", "reason"),
    [
        ("bank.syx -o disk", 1, "choose one with --pick"),
        ("hush.syx -o disk", 1, "Hush is silent"),
        ("one.syx -o disk --notes 12", 1, "from 13 to 108"),
        ("one.syx -o disk --notes 13-108", 1, "give 1 to 32"),
        ("one.syx -o disk --longest 0", 1, "cannot last"),
        ("one.syx -o one.syx", 1, "name a folder"),
        ("one.syx -o disk --port sampler", 2, "choose one"),
        ("one.syx", 2, "Name a folder with -o"),
    ],
)
def test_a_mistake_is_explained_and_nothing_is_written(arguments, status, reason):
    assert reason in run(f"tx16w export {arguments}", status=status).stderr
    assert not Path("disk").exists()
