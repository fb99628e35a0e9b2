"""What the virtual unit holds at first: the demo voices, and performances made of them."""

from fourop.storage import locations
from fourop.storage.files import read_file
from fourop.tx81z.dumps import Dump, read_dump
from fourop.tx81z.performance import Performance, performance_bank

# Each performance's own settings, then each instrument's: all on channel 1 unless they say not.
_PERFORMANCES = {
    "Glass Dawn": ("", "voice=I01 notes=4", "voice=I18 notes=4 volume=80"),
    "Bass+Tines": ("", "voice=I02 notes=6 low=C3", "voice=I09 notes=2 high=B2"),
    "Wide Bows": (
        "",
        "voice=I16 notes=4 detune=-3 output=I",
        "voice=I16 notes=4 detune=+3 output=II",
    ),
    "Brass Band": ("", "voice=I19 notes=4", "voice=I20 notes=4 shift=-12 volume=85"),
    "Echo Koto": ("effect=delay", "voice=I15 notes=8"),
    "Pure Organ": ("microtune.table=2", "voice=I08 notes=8 microtune=on"),
    "Quartet": (
        "",
        "voice=I21 notes=1",
        "voice=I13 notes=4 channel=2",
        "voice=I10 notes=1 channel=3",
        "voice=I30 notes=1 channel=10 high=C#1",
        "voice=I31 notes=1 channel=10 low=D1",
    ),
}


def demo_dumps() -> list[Dump]:
    bank = read_dump(read_file(locations.demo_folder() / "voices.syx"))
    performances = [_performance(name, *parts) for name, parts in _PERFORMANCES.items()]
    return [*filter(None, [bank]), performance_bank(performances)]


def _performance(name: str, own: str, *instruments: str) -> Performance:
    settings = own.split()
    for number, text in enumerate(instruments, 1):
        settings += [f"inst{number}.{setting}" for setting in ("channel=1", *text.split())]
    performance = Performance.initial().set("performance.name", name)
    for setting in settings:
        performance = performance.set(*setting.split("="))
    return performance
