"""Reading the unit's memory. These block, so call them from a worker or a command."""

from collections.abc import Sequence
from typing import TypeVar

from fourop.core.errors import LinkError
from fourop.core.progress import Progress
from fourop.core.record import Record
from fourop.formats.parts import setups_used, user_voices
from fourop.link.link import Link
from fourop.transfers import remembered
from fourop.transfers.borrowing import borrow_unit, read_voice
from fourop.transfers.conversations import (
    exchange,
    fetch,
    fetch_voice,
    require_two_way,
)
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import Performance, unpack_performances
from fourop.tx81z.slots import BANKS, FIRST_PERFORMANCE, preset_name, slot_name
from fourop.tx81z.voice import BANK_SIZE, Voice, unpack_bank
from fourop.unit.memory import MEMORY_KINDS, stand_in_bank

PRESET_BANKS = BANKS[1:]
_SHORT_LINE = 0.02

_Record = TypeVar("_Record", bound=Record)


def fetch_record(link: Link, cls: type[_Record], progress: Progress) -> _Record:
    """An edit buffer, a setup or a tuning."""
    progress.check()
    progress.report(0, f"Reading the {cls.noun}")
    if issubclass(cls, Block):
        data = fetch(link, cls.kind).data
        # Repeated requests pile up junk beside a performance's voice numbers.
        return cls(data).clamped() if cls.kind is Kind.PCED else cls(data)
    return cls(read_voice(link).data)


def fetch_dumps(link: Link, kinds: Sequence[Kind], progress: Progress) -> list[Dump]:
    dumps = read_dumps(link, kinds, progress, share=1)
    progress.report(1)
    return dumps


def back_up(link: Link, progress: Progress) -> list[Dump]:
    return fetch_dumps(link, [Kind.VMEM] if link.voices_only else MEMORY_KINDS, progress)


def fetch_slot(link: Link, slot: int, progress: Progress) -> Voice | Performance:
    """What a slot holds, without loading it."""
    if slot >= FIRST_PERFORMANCE:
        [bank] = fetch_dumps(link, [Kind.PMEM], progress)
        return unpack_performances(bank.data)[slot - FIRST_PERFORMANCE]
    return unpack_bank(fetch_bank(link, BANKS[slot // BANK_SIZE], progress).data)[slot % BANK_SIZE]


def fetch_bank(link: Link, letter: str, progress: Progress) -> Dump:
    if letter in PRESET_BANKS:
        return _fetch_preset_banks(link, letter, progress)[letter]
    return fetch_dumps(link, [Kind.VMEM], progress)[0]


def fetch_presets(link: Link, progress: Progress) -> dict[str, bytes]:
    """Keep banks A to D, for the virtual unit and the twin."""
    banks = _fetch_preset_banks(link, PRESET_BANKS, progress)
    presets = {letter: bank.data for letter, bank in banks.items()}
    if any(data == stand_in_bank(letter) for letter, data in presets.items()):
        raise LinkError("The virtual TX81Z knows the presets by name only: connect a real one.")
    remembered.save_presets(presets)
    link.twin.presets |= presets
    return presets


def performance_with_voices(link: Link, performance: Performance, progress: Progress) -> list[Dump]:
    """The performance, after whichever of bank I, the effects and the tunings it depends on."""
    kinds = [Kind.VMEM] * bool(user_voices(performance)) + setups_used(performance)
    return [*fetch_dumps(link, kinds, progress), *performance.dumps()]


def select(link: Link, slot: int, progress: Progress) -> Voice | Performance | None:
    """Load a slot, and return what it holds; None if a one-way cable leaves that unknown."""
    progress.check()
    progress.report(0, f"Selecting {slot_name(slot)}")
    with borrow_unit(link) as borrowed:
        progress.check()
        borrowed.choose(slot)
    if slot >= FIRST_PERFORMANCE:
        known = link.twin.record(Performance)
        return fetch_record(link, Performance, progress) if link.two_way else known
    return fetch_voice(link) if link.two_way else link.twin.voice


def read_dumps(link: Link, kinds: Sequence[Kind], progress: Progress, share: float) -> list[Dump]:
    dumps: list[Dump] = []
    asked_together: dict[Kind, Dump] = {}
    for kind in kinds:
        progress.check()
        done = sum(dump.kind.size for dump in dumps) / sum(each.size for each in kinds)
        progress.report(share * done, f"Reading the {kind.title}")
        # Over a long line, each question by itself would cost a round trip.
        if link.round_trip > _SHORT_LINE and len(dumps) == 1 and not link.voices_only:
            runs = exchange(link, *kinds[1:]).runs
            asked_together = {run[-1].kind: run[-1] for run in runs if run[-1].sound}
        if dump := asked_together.get(kind):
            link.learn([dump])
        dumps.append(dump or fetch(link, kind))
    progress.check()
    return dumps


def _fetch_preset_banks(link: Link, letters: str, progress: Progress) -> dict[str, Dump]:
    require_two_way(link)
    banks: dict[str, Dump] = {}
    progress.check()
    with borrow_unit(link) as borrowed:
        for letter in letters:
            progress.check()
            progress.report(len(banks) / len(letters), f"Reading bank {letter}")
            banks[letter] = borrowed.preset_bank(letter)
            _check_names(banks[letter], letter)
    progress.report(1)
    return banks


def _check_names(bank: Dump, letter: str) -> None:
    """Nothing else in the dump says which bank it is. Other firmware may spell a few otherwise."""
    voices = enumerate(unpack_bank(bank.data), BANKS.index(letter) * BANK_SIZE)
    if sum(voice.name == preset_name(slot) for slot, voice in voices) < BANK_SIZE / 2:
        raise LinkError(
            f"The unit sent another bank than {letter}: try again without touching its buttons."
        )
