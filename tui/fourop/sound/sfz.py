"""A multisample as SFZ: a text file that maps WAV files to keys and velocities."""

from collections.abc import Sequence

from fourop.core.text import printable
from fourop.sound.audio.waves import wav_bytes
from fourop.sound.contour import RELEASE_DEPTH
from fourop.sound.multisample import Zone

# SFZ gives a fall as a time, and leaves its depth to the player. This is about sfizz's.
_ENVELOPE_DEPTH = 78
_LONGEST_STAGE = 100


def sfz_files(zones: Sequence[Zone], stem: str, title: str, bits: int = 16) -> dict[str, bytes]:
    """The files by name, with the SFZ last. `stem` must be fit for a file's name."""
    named = {f"{stem}_{zone.root:03}_v{zone.velocity:03}.wav": zone for zone in zones}
    lines = [f"// {printable(title).strip()}: a TX81Z voice, sampled by fourop."]
    for name, zone in named.items():
        lines += ["", "<region>", f"sample={name}", *_opcodes(zone)]
    files = {name: wav_bytes(zone.wave, bits) for name, zone in named.items()}
    return files | {f"{stem}.sfz": "\n".join([*lines, ""]).encode("ascii", "replace")}


def _opcodes(zone: Zone) -> list[str]:
    keys = f"lokey={zone.low} hikey={zone.high} pitch_keycenter={zone.root}"
    # The voice's own response to velocity takes the place of the player's.
    gains = {zone.low_velocity: zone.softest, zone.velocity: 1, 127: 1}
    curve = " ".join(f"amp_velcurve_{velocity}={gain:.4f}" for velocity, gain in gains.items())
    return [
        keys if zone.pitched else f"{keys} pitch_keytrack=0",
        f"lovel={zone.low_velocity} hivel={zone.high_velocity} {curve}",
        *_sustain(zone),
        f"ampeg_release={_stage(zone.release / RELEASE_DEPTH)}",
    ]


def _sustain(zone: Zone) -> list[str]:
    if zone.wave.loop is None:
        return ["loop_mode=no_loop"]
    start, end = zone.wave.loop
    loop = f"loop_mode=loop_continuous loop_start={start} loop_end={end - 1}"
    if not zone.fade:
        return [loop]
    hold, percent = start / zone.wave.rate, 100 * 10 ** (-zone.fade_depth / 20)
    decay = _stage(1 / zone.fade)
    return [loop, f"ampeg_hold={hold:.3f} ampeg_decay={decay} ampeg_sustain={percent:.2f}"]


def _stage(seconds_per_decibel: float) -> str:
    return f"{min(_LONGEST_STAGE, _ENVELOPE_DEPTH * seconds_per_decibel):.3f}"
