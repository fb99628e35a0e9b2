"""The far end's timing, on a clock of numbers."""

import math
from itertools import pairwise
from random import Random

import pytest

from fourop.ports.ssh.line import GarbledError
from fourop.ports.ssh.playout import Batch, Playout

NOTE = b"\x90\x3c\x40"


def played(batches, arrival):
    """The far clock is 1000 s ahead of the near one."""
    playout, times = Playout(), []

    def run_until(now):
        while (due := playout.due()) <= now and due < math.inf:
            assert playout.take(due)
            times.append(due)

    for batch in batches:
        run_until(now := 1000 + arrival(batch.sent_at))
        playout.add(Batch.from_bytes(batch.to_bytes()), now, [])
    run_until(math.inf)
    return times


def in_bursts(every):
    return lambda time: math.ceil((time + 0.05) / every) * every


@pytest.mark.parametrize("seed", range(5))
def test_bursts_never_shorten_a_pause_nor_leave_a_lasting_delay(seed):
    chance, now, batches = Random(seed), 0.0, []
    for _ in range(200):
        gap = chance.choice([0.005, 0.05, 0.3])
        batches.append(Batch([NOTE], now := now + gap + chance.choice([0, 0, 0.2]), gap, False))
    batches.append(Batch([NOTE], now + 5, 0.3, False))
    times = played(batches, arrival := in_bursts(0.4))
    for (earlier, later), batch in zip(pairwise(times), batches[1:], strict=True):
        assert later - earlier >= batch.gap - 1e-9
    assert times[-1] == 1000 + arrival(now + 5)


def test_a_song_keeps_its_beat_through_bursts():
    batches = [Batch([NOTE], step * 0.037, 0.005, True) for step in range(500)]
    times = played(batches, in_bursts(0.1))
    assert [b - a for a, b in pairwise(times)] == pytest.approx([0.037] * 499)


def test_after_a_stall_a_song_stumbles_once():
    batches = [Batch([NOTE], step * 0.1, 0.005, True) for step in range(50)]
    times = played(batches, lambda time: 2.8 if 2 <= time < 2.8 else time + 0.001)
    assert sum(abs(b - a - 0.1) > 1e-6 for a, b in pairwise(times)) == 1


@pytest.mark.parametrize(
    "data", [b"", b"\xf0\x43\x00", b"\x3c\x40", b"\xf0\x01\x90\x3c\x40", NOTE[:2]]
)
def test_only_whole_messages_are_taken(data):
    with pytest.raises(GarbledError):
        Batch.from_bytes(Batch([data], 0, 0, False).to_bytes())


def test_what_waits_is_bounded():
    playout, big = Playout(), Batch([b"\xf0" + bytes(60_000) + b"\xf7"], 0, 9, False)
    with pytest.raises(GarbledError):
        for _ in range(20):
            playout.add(big, 0, [])
