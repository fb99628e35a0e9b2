"""The Nintendo DS's files as `fourop show` lists them."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from fourop.core.errors import LimitError
from fourop.core.text import counted
from fourop.formats.sheet import Sheet, refuse_pick
from fourop.nitro.banks.bank import Kind, Layout, Program, Zone
from fourop.nitro.banks.syntax import key_name, spell_sound
from fourop.nitro.compiled.swav import Swav
from fourop.nitro.files.banks import OpenedBank, fault_line, pick_bank, read_banks
from fourop.nitro.files.kinds import SDAT, SWAV, nitro_kind
from fourop.nitro.files.waves import pick_wave, read_waves

MOST_ZONES = 250_000
"""Programs can share a set, so a small file could have a listing of gigabytes."""


def bank_sheet(data: bytes, path: Path, pick: str | None) -> Sheet:
    kind = nitro_kind(data) or ""
    every = read_banks(data, path)
    banks = dict(enumerate(every, 1))
    if pick is not None:
        if kind != SDAT:
            refuse_pick(pick, path, "one bank")
        picked = pick_bank(every, pick, path)
        banks = {every.index(picked) + 1: picked}
    programs = [program for each in banks.values() for program in each.bank.programs]

    def check_size() -> None:
        if sum(len(program.zones) for program in programs) > MOST_ZONES:
            raise LimitError(f"{MOST_ZONES:,} zones in a listing", str(path))

    def lines() -> Iterator[str]:
        if len(banks) == 1:
            check_size()
        count = counted(len(every), "bank") if kind == SDAT else counted(len(programs), "program")
        yield f"{path}: {kind}, {count}"
        if kind == SDAT:
            yield from _bank_rows(banks)
        if len(banks) == 1:
            [bank] = banks.values()
            yield from (f"     group {group}: {name}" for group, name in bank.archives.items())
            yield from _program_rows(programs)

    def fields() -> dict[str, object]:
        check_size()
        return _nitro_json(banks=map(_bank_json, banks, banks.values()))

    warnings = list(dict.fromkeys(line for each in banks.values() for line in each.warnings))
    faults = [] if every[0].compiled else every[0].text.faults
    warnings += (fault_line(path, each._replace(warning=False)) for each in faults if each.warning)
    errors = [fault_line(path, each) for each in faults if not each.warning]
    return Sheet(kind, lines(), fields, warnings, errors)


def _bank_rows(banks: dict[int, OpenedBank]) -> Iterator[str]:
    width = max(len(each.name) for each in banks.values())
    for index, each in banks.items():
        programs = counted(len(each.bank.programs), "program")
        yield f"{index:>3}  {each.name:{width}}  {programs:12}  {each.id}"


def _program_rows(programs: Sequence[Program]) -> Iterator[str]:
    width = max((len(program.label) + 2 for program in programs if program.label), default=0)
    for program in programs:
        head = f"{program.number:>5}  {program.label:{width}}"
        if program.layout is Layout.SINGLE:
            yield head + "".join(_zone_text(zone) for zone in program.zones)
            continue
        yield f"{head}{program.layout.value}, {program.set_name}"
        for zone in program.zones:
            keys = "-".join(dict.fromkeys(map(key_name, (zone.low, zone.high))))
            yield f"{'':{len(head) + 2}}{keys:9}  {_zone_text(zone)}"


def _zone_text(zone: Zone) -> str:
    return spell_sound(zone.sound) + f"  (group {zone.sound.group})" * bool(zone.sound.group)


def _nitro_json(banks: Iterable[object] = (), waves: Iterable[object] = ()) -> dict[str, object]:
    return {"nitro": {"banks": list(banks), "waves": list(waves)}}


def _bank_json(index: int, opened: OpenedBank) -> dict[str, object]:
    programs = [_program_json(program) for program in opened.bank.programs]
    return {"index": index, "id": opened.number, "name": opened.name, "programs": programs}


def _program_json(program: Program) -> dict[str, object]:
    return {
        "number": program.number,
        "label": program.label or None,
        "layout": program.layout.value,
        "zones": [_zone_json(zone) for zone in program.zones],
    }


def _zone_json(zone: Zone) -> dict[str, object]:
    sound = zone.sound
    names = ["file", "group"] if sound.kind.sampled else ["duty"] * (sound.kind is Kind.PSG)
    if sound.kind is not Kind.NULL:
        names += ["root", "attack", "decay", "sustain", "release", "pan"]
    values = {name: getattr(sound, name) for name in names}
    return {"low": zone.low, "high": zone.high, "kind": sound.kind.value, **values}


def waves_sheet(data: bytes, path: Path, pick: str | None) -> Sheet:
    kind = nitro_kind(data) or ""
    every = read_waves(data, path)
    numbers = range(1, len(every) + 1) if pick is None else [pick_wave(every, pick, path) + 1]
    waves = {number: wave for number in numbers if (wave := every[number - 1])}
    lines = [f"{path}: {kind}" + f", {counted(len(every), 'wave')}" * (kind != SWAV)]
    lines += (f"{number:>3}  {_wave_text(wave)}" for number, wave in waves.items())
    lost = len(numbers) - len(waves)
    warnings = [f"In {path}, {counted(lost, 'damaged wave')} had to be left out."] if lost else []
    listed = list(map(_wave_json, waves, waves.values()))
    return Sheet(kind, lines, lambda: _nitro_json(waves=listed), warnings)


def _wave_text(wave: Swav) -> str:
    loop = f", looped from {wave.loop[0]:,}" if wave.loop else ""
    length = f"{wave.frames / wave.rate:6.2f} s  {counted(wave.frames, 'sample')}"
    return f"{wave.kind.value:5}  {wave.rate:>6,} Hz {length}{loop}"


def _wave_json(number: int, wave: Swav) -> dict[str, object]:
    return {
        "index": number,
        "kind": wave.kind.value,
        "rate": wave.rate,
        "samples": wave.frames,
        "loop_start": wave.loop[0] if wave.loop else None,
    }
