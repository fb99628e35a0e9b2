"""The pacer against a model of the unit's receive buffer that shares none of its code."""

import random

import pytest

from fourop.link.pacer import Pacer
from fourop.storage.settings import Pauses
from fourop.tx81z.messages import Button, Change, Group
from fourop.tx81z.voice import Voice, bank_dump
from fourop.unit.unit import Unit

BUFFER = 220
BYTE = 0.00032
SLOW = (5, 10, 18, 23, 31, 36, 44, 49, 52, 53)
VOICE = [dump.message() for dump in Voice.initial().dumps()]
BANK = bank_dump([]).message()


def busy_seconds(message, switches):
    """The longest that the firmware took, counted from the message's first byte."""
    if message[0] != 0xF0:
        return len(message) * BYTE
    if len(message) > 9:
        return {41: 41 * BYTE, 101: 0.130 - 41 * BYTE, 4104: 1.5}[len(message)]
    group, number, value = message[3:6]
    if group == 0x13 and number >= 64:
        return 0.180 if value and number in (67, 68, 69, 70, 71, 72) else 0.010
    if switches:
        return 0.200
    return 0.085 if group == 0x12 and number in SLOW else 0.042


def fullest_buffer(log):
    """Bytes pile up while the unit is busy; it reads a message only once it has begun on it."""
    wire_free = unit_free = 0.0
    arrivals, performing = [], False
    for time, message in log:
        first_byte = max(time, wire_free)
        wire_free = first_byte + len(message) * BYTE
        is_edit = len(message) == 7 and not (message[3] == 0x13 and message[4] >= 64)
        switches = is_edit and performing != (message[3] == 0x10)
        performing ^= switches
        begun = max(first_byte, unit_free)
        unit_free = begun + busy_seconds(message, switches)
        arrivals.append((first_byte, len(message), begun))
    fullest = 0
    for index, (_, _, begun) in enumerate(arrivals):
        waiting = 0
        for first_byte, size, _ in arrivals[index:]:
            if first_byte >= begun:
                break
            waiting += min(size, (begun - first_byte) / BYTE)
        fullest = max(fullest, waiting)
    return fullest


def add_something(pacer, chance):
    roll = chance.random()
    if roll < 0.55:
        number = chance.choice(SLOW) if chance.random() < 0.7 else chance.randrange(63)
        pacer.add(Change(Group.VCED, number, (chance.randrange(2),)).message(0))
    elif roll < 0.95:
        chord = [bytes([0x90, note, 100]) for note in chance.sample(range(40, 80), 4)]
        pacer.add_notes(chord, chance.uniform(0.05, 1), after_edits=chance.random() < 0.2)
    elif roll < 0.97:
        pacer.add_whole((Group.VCED, Group.ACED), lambda: [VOICE])
    elif roll < 0.985:
        button = chance.choice([Button.INC, Button.NEXT, Button.CURSOR, Button.STORE])
        pacer.add_together([change.message(0) for change in button.changes()])
    else:
        pacer.add(BANK if roll > 0.997 else Change(Group.PCED, 8, (50,)).message(0))


def traffic(seed, pauses):
    chance, pacer, twin = random.Random(seed), Pacer(pauses), Unit()
    log, now, next_key, keys = [], 0.0, 0.0, 1000
    while now < float("inf"):
        if now >= next_key:
            add_something(pacer, chance)
            keys -= 1
            next_key = now + chance.expovariate(30) if keys else float("inf")
        while messages := pacer.take(now, twin.side):
            for message in messages:
                twin.receive(message)
                log.append((now, message))
        now = max(now, min(next_key, pacer.due()))
    return log


@pytest.mark.parametrize("seed", range(12))
def test_random_traffic_never_overflows_the_buffer_or_strands_a_note(seed):
    log = traffic(seed, Pauses())
    assert fullest_buffer(log) < BUFFER
    last_word = {message[1]: message[0] for _, message in log if message[0] != 0xF0}
    assert set(last_word.values()) == {0x80}


def test_the_model_overflows_with_a_flat_fifty_milliseconds():
    assert fullest_buffer(traffic(0, Pauses(*[50] * 7))) > BUFFER


def test_an_idle_pacer_asks_never_to_be_woken():
    pacer = Pacer(Pauses())
    pacer.add_whole((Group.VCED, Group.ACED), lambda: [VOICE])
    assert pacer.take(0, None) == VOICE
    assert pacer.due() == float("inf")
