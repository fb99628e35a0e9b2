"""Putting a bank and its waves into a copy of a game's sound archive."""

from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FileError, FormatError, FouropError, LimitError
from fourop.core.progress import Progress
from fourop.core.text import counted
from fourop.nitro.banks.bank import MOST_WAVES, Fault, Kind, Sound
from fourop.nitro.banks.text import BankText
from fourop.nitro.compiled.framing import DamageError
from fourop.nitro.compiled.sbnk import edited_sbnk, waves_played, write_sbnk
from fourop.nitro.compiled.sdat import Member, Sdat, read_sdat, with_members
from fourop.nitro.compiled.swav import MEMORY, Swar, Swav
from fourop.nitro.files.banks import OpenedBank, read_banks
from fourop.nitro.files.building import BuildError
from fourop.nitro.files.kinds import SDAT, is_sdat
from fourop.nitro.files.waves import ArchivedWaves, Incoming, WaveFiles, naming
from fourop.storage.files import LARGEST_FILE, read_file, safe_name


class Game:
    """A sound archive that a bank can be put into."""

    def __init__(self, path: Path) -> None:
        self.path, self.data = path, read_file(path)
        if not is_sdat(self.data):
            raise FormatError(f"{path} is not {SDAT}: choose an .sdat file.")
        self.banks = read_banks(self.data, path)

    def bank_called(self, stem: str) -> OpenedBank | None:
        """The one that is unpacked under this name, or else the only one."""
        alike = [each for each in self.banks if safe_name(each.name).lower() == stem.lower()]
        banks = alike or self.banks
        return banks[0] if len(banks) == 1 else None


class Inserted(NamedTuple):
    data: bytes
    summary: str
    warnings: list[str]


def insert(
    game: Game,
    target: OpenedBank,
    name: str,
    text: BankText,
    waves: WaveFiles | ArchivedWaves,
    progress: Progress | None = None,
) -> Inserted:
    """The game with `text` in place of its bank `target`. `name` is the text's, for errors."""
    if text.errors:
        raise BuildError(name, text.faults)
    sdat = read_sdat(game.data)
    [bank] = (each for each in sdat.banks if each.number == target.number)
    placing = _Placing(sdat, bank, waves)
    if faults := placing.place(text, progress or Progress()):
        raise BuildError(name, faults)
    compiled, losses = edited_sbnk(bank.data, write_sbnk(text.bank, placing.number_of))
    edited = {number: each for number, each in placing.archives.items() if each.changes}
    members = [sdat.archives[n]._replace(data=each.compiled()) for n, each in edited.items()]
    with naming(game.path):
        data = with_members(game.data, [bank._replace(data=compiled), *members])
    if len(data) > LARGEST_FILE:
        raise LimitError(f"{LARGEST_FILE >> 20} MB for a file", f"The copy of {game.path}")

    added = sum(each.count - len(each.old) for each in edited.values())
    replaced = sum(len(each.changes) for each in edited.values()) - added
    done = ["programs changed"] * (compiled != bank.data)
    done += [
        f"{counted(n, 'wave')} {how}" for n, how in [(replaced, "replaced"), (added, "added")] if n
    ]
    warnings = [f"In {target.name}, {loss}." for loss in losses]
    if placing.spared:
        old = counted(placing.spared, "wave")
        warnings.append(
            f"{old} changed for {target.name} alone: the old is still played elsewhere."
        )
    if any(len(each.data) > MEMORY for each in members):
        warnings.append(f"An archive is now more than the {MEMORY >> 20} MB that a DS has.")
    return Inserted(data, f"{target.name}, {', '.join(done) or 'unchanged'}", warnings)


class _Archive:
    """One of the game's wave archives. No wave in it ever moves."""

    def __init__(self, old: Swar, in_use: set[int]) -> None:
        self.old, self.in_use, self.count = old, in_use, len(old)
        self.changes: dict[int, Swav] = {}

    def find(self, wave: Incoming) -> int | None:
        there = (self.changes.get(number) or self.old.get(number) for number in range(self.count))
        return next((number for number, each in enumerate(there) if wave.is_same(each)), None)

    def put(self, wave: Incoming, number: int | None) -> int:
        """In its own place if nothing else plays that, or else after the last."""
        if number is None or number in self.in_use or number >= len(self.old):
            number, self.count = self.count, self.count + 1
        if number >= MOST_WAVES:
            raise FormatError(f"The archive has its {MOST_WAVES:,} waves: use another group.")
        self.changes[number] = wave.converted
        return number

    def compiled(self) -> bytes:
        return self.old.edited(self.changes)


class _Placing:
    """Finds each of the bank's waves a number in the archive of its group."""

    def __init__(self, sdat: Sdat, bank: Member, waves: WaveFiles | ArchivedWaves) -> None:
        self.archives: dict[int, _Archive] = {}
        self.spared = 0
        """How many changed waves had to leave the old one in its place."""
        self._bank, self._waves = bank, waves
        self._numbers: dict[tuple[int, Kind, str], int] = {}
        for number in set(bank.archives.values()) & set(sdat.archives):
            try:
                old = Swar(sdat.archives[number].data)
            except DamageError:
                continue  # Each wave that needs it will say so.
            self.archives[number] = _Archive(old, _played_by_others(sdat, bank, number, len(old)))

    def number_of(self, sound: Sound) -> int:
        return self._numbers[sound.wave_key]

    def place(self, text: BankText, progress: Progress) -> list[Fault]:
        fixed = {slot.sound.wave_key: slot.number for slot in reversed(text.slots)}
        sounds = {sound.wave_key: (line, sound) for line, sound in reversed(text.waves)}
        faults: dict[int, Fault] = {}
        # The unchanged waves go first, so that no changed one takes a place that they need.
        for step in (self._keep, self._store):
            for done, (line, sound) in enumerate(sorted(sounds.values(), key=lambda each: each[0])):
                progress.report(done / len(sounds), "Placing the waves")
                progress.check()
                try:
                    if sound.wave_key not in self._numbers:
                        step(sound, fixed.get(sound.wave_key))
                except FouropError as error:
                    faults[line] = Fault(line, str(error))
        return sorted(faults.values())

    def _keep(self, sound: Sound, number: int | None) -> None:
        archive = self._archive(sound)
        old = archive.old.get(number) if archive and number is not None else None
        try:
            unchanged = Incoming(self._waves, sound).is_same(old)
        except FileError:
            unchanged = old is None  # The game lacks it too.
        if number is not None and unchanged:
            self._numbers[sound.wave_key] = number
            if archive:
                archive.in_use.add(number)

    def _store(self, sound: Sound, fixed: int | None) -> None:
        wave, archive = Incoming(self._waves, sound), self._archive(sound)
        if archive is None:
            groups = [str(g) for g, each in self._bank.archives.items() if each in self.archives]
            advice = f"use group {' or '.join(groups)}" if groups else "choose another bank"
            raise FormatError(
                f"The game has no archive for this bank's group {sound.group}: {advice}."
            )
        if (number := archive.find(wave)) is None:
            self.spared += fixed in archive.in_use
            number = archive.put(wave, fixed)
        archive.in_use.add(number)
        self._numbers[sound.wave_key] = number

    def _archive(self, sound: Sound) -> _Archive | None:
        return self.archives.get(self._bank.archives.get(sound.group, -1))


def _played_by_others(sdat: Sdat, bank: Member, archive: int, count: int) -> set[int]:
    played: set[int] = set()
    for other in sdat.banks:
        groups = [g for g, each in other.archives.items() if each == archive]
        if groups and other is not bank:
            waves, whole = waves_played(other.data)
            # A damaged bank might play any.
            played |= {n for group, n in waves if group in groups} if whole else set(range(count))
    return played
