"""Opening a DS bank, whether it is text, compiled, or inside a sound archive."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from fourop.core.errors import FormatError, FouropError, LimitError
from fourop.core.progress import Progress
from fourop.core.text import counted, decode, printable
from fourop.formats.contents import pick_among
from fourop.formats.conversion import Job, Output
from fourop.nitro.banks.bank import Bank, Fault, Kind, Sound
from fourop.nitro.banks.text import BankText
from fourop.nitro.banks.writing import write_bank
from fourop.nitro.compiled.framing import DamageError, Data
from fourop.nitro.compiled.sbnk import read_sbnk, waves_played
from fourop.nitro.compiled.sdat import read_sdat
from fourop.nitro.compiled.swav import Swar
from fourop.nitro.files.archives import find_archives
from fourop.nitro.files.kinds import SBNK, SDAT, TEXT, nitro_kind
from fourop.nitro.files.waves import ArchivedWaves, WaveFiles, naming
from fourop.sound.audio.waves import Wave
from fourop.storage.files import LARGEST_FILE, read_file, safe_name

HOW_TO_NAME = "name its archive with 'fourop nitro unpack --archive GROUP=FILE'"


class OpenedBank:
    def __init__(
        self,
        name: str,
        content: BankText | Bank,
        waves: WaveFiles | ArchivedWaves,
        warnings: Sequence[str] = (),
    ) -> None:
        self.number: int | None = None
        """The game's own, for a bank in a sound archive."""
        self.archives: dict[int, str] = {}
        """For a compiled bank, the name of each group's wave archive."""
        self.name, self.waves, self.warnings = name, waves, list(warnings)
        self.compiled = isinstance(content, Bank)
        self.bank = content if isinstance(content, Bank) else content.bank
        """Far cheaper than `text.bank`, but a compiled one has no line numbers."""
        self._content = content
        self._played: dict[tuple[str, Kind], tuple[object, Wave]] = {}

    @cached_property
    def text(self) -> BankText:
        if isinstance(content := self._content, BankText):
            return content
        slots = self.waves.slots if isinstance(self.waves, ArchivedWaves) else ()
        return BankText(write_bank(content, slots=slots))

    @property
    def id(self) -> str:
        """The game's number, as it is shown and picked."""
        return "" if self.number is None else f"id={self.number}"

    def wave(self, sound: Sound) -> Wave:
        """As the DS would play it. The sound may be one that has been edited since opening."""
        key, version = (sound.file, sound.kind), self.waves.version(sound)
        if key not in self._played or self._played[key][0] != version:
            self._played[key] = version, self.waves.converted(sound).wave()
        return self._played[key][1]


def open_banks(path: Path, named: Mapping[int, Path] | None = None) -> list[OpenedBank]:
    """At least one. `named` has the wave archives of a lone compiled bank's groups."""
    return read_banks(read_file(path), path, named)


def read_banks(
    data: bytes, path: Path, named: Mapping[int, Path] | None = None
) -> list[OpenedBank]:
    kind = nitro_kind(data)
    if named and kind != SBNK:
        raise FouropError(f"{path} has its own waves: only a .sbnk needs its archives named.")
    if kind == SBNK:
        return [_bank_beside_archives(data, path, named or {})]
    with naming(path):
        if kind == SDAT:
            return _banks_in_sdat(data, path)
        return [OpenedBank(path.stem, read_text(data, path), WaveFiles(path.parent))]


def pick_bank(banks: Sequence[OpenedBank], pick: str | None, path: Path) -> OpenedBank:
    """By place from 1, by name, or by id. A lone bank needs no picking."""
    if pick is None and len(banks) > 1:
        raise FouropError(f"{path} holds {len(banks):,} banks: choose one with --pick.")
    wanted = "1" if pick is None else pick
    return banks[pick_among(banks, lambda bank: [bank.name, bank.id], wanted, str(path), "bank")]


def read_text(data: bytes, path: Path) -> BankText:
    """The ending counts only so that text too faulty to recognise has its faults named."""
    if not data:
        raise FormatError(f"{path} is empty: choose another file.")
    kind = nitro_kind(data)
    if kind in (SBNK, SDAT):
        raise FormatError(f"{path} is {kind}: turn it into text with fourop convert.")
    if kind != TEXT and (kind or path.suffix.lower() != ".bnk" or not _is_text(data)):
        what = f"{kind}, not a bank" if kind else f"not {TEXT}"
        raise FormatError(f"{path} is {what}: choose a .bnk file with an @INSTLIST.")
    with naming(path):
        return BankText(data)


def _is_text(data: bytes) -> bool:
    return "\0" not in decode(data[:512])


def _bank_beside_archives(data: bytes, path: Path, named: Mapping[int, Path]) -> OpenedBank:
    found, warnings = find_archives(path, waves_played(data)[0], named)
    with naming(path):
        archives = {group: each.waves for group, each in found.items()}
        opened = _compiled(path.stem, data, archives, str(path), HOW_TO_NAME)
    for group, (_, file, guess) in sorted(found.items()):
        opened.archives[group] = file.name + " (a guess)" * guess
        if guess:
            warnings.append(f"{file.name} is a guess for group {group}: if wrong, {HOW_TO_NAME}.")
    opened.warnings[:0] = warnings
    return opened


def _banks_in_sdat(data: bytes, path: Path) -> list[OpenedBank]:
    sdat, archives = read_sdat(data), {}
    for number, archive in sdat.archives.items():
        with suppress(DamageError):  # Each bank that needs it will say so.
            archives[number] = Swar(archive.data)
    names = {n: printable(a.name).strip() or f"WAVE_{n}" for n, a in sdat.archives.items()}
    banks = []
    for member in sdat.banks:
        name = printable(member.name).strip() or f"BANK_{member.number}"
        own = {group: archives[each] for group, each in member.archives.items() if each in archives}
        with suppress(DamageError):
            where = f"{name} of {path}"
            banks.append(_compiled(name, member.data, own, where, "find another copy"))
            banks[-1].number = member.number
            banks[-1].archives = {g: names[n] for g, n in member.archives.items() if n in names}
    if not banks:
        raise DamageError if sdat.banks else FormatError(f"{path} has no banks: choose another.")
    if lost := len(sdat.banks) - len(banks):
        for bank in banks:
            bank.warnings.append(f"In {path}, {counted(lost, 'damaged bank')} had to be left out.")
    return banks


def _compiled(
    name: str, data: Data, archives: Mapping[int, Swar], where: str, advice: str
) -> OpenedBank:
    """`advice` says what to do about a group whose waves are missing."""
    waves = ArchivedWaves(safe_name(name), archives)
    bank, problems = read_sbnk(data, waves.name)
    for group, count in sorted(Counter(waves.missing.values()).items()):
        problems.append(f"group {group} lacks {counted(count, 'wave')}: {advice}")
    return OpenedBank(name, bank, waves, [f"In {where}, {problem}." for problem in problems])


def unpack(
    opened: OpenedBank,
    name: str = "",
    text: BankText | None = None,
    progress: Progress | None = None,
) -> dict[str, bytes]:
    """A compiled bank as files for one folder: its text, then its waves with their loops.

    `name` is for the text's file, and `text` is an edited version to take the place of its own.
    """
    files = {name or f"{safe_name(opened.name)}.bnk": (text or opened.text).data}
    waves, progress = opened.waves, progress or Progress()
    if isinstance(waves, ArchivedWaves):
        names = [slot.sound.file for slot in waves.slots if slot.sound.file in waves.found]
        if sum(wave.size for wave in waves.found.values()) > LARGEST_FILE:
            raise LimitError(f"{LARGEST_FILE >> 20} MB of waves", opened.name)
        for done, file in enumerate(names):
            progress.report(done / len(names), "Unpacking the waves")
            progress.check()
            files[file] = waves.file(file)
    return files


def fault_line(path: Path, fault: Fault) -> str:
    """In the form that text editors can jump to."""
    return f"{path}:{fault.line}: {'warning: ' * fault.warning}{fault.message}"


def convert_to_text(job: Job) -> Output:
    name, data = job.lone_source()
    if nitro_kind(data) not in (SBNK, SDAT):
        raise FormatError(
            f"{name} is not a .sbnk or .sdat: "
            "to make a DS bank from voices, use fourop nitro export."
        )
    bank = pick_bank(read_banks(data, Path(name)), job.pick, Path(name))
    files = unpack(bank, job.output.name)
    return Output(files.pop(job.output.name), bank.warnings, waves=files)
