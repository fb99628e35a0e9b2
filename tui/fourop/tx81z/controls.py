"""Which of the player's controls change a voice's sound, in the archive format's words."""

from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS

_NO_BIAS = 50


def live_operators(voice: Voice) -> list[int]:
    """Those that have a level, and a path to the output through others that have one."""
    live: list[int] = []
    for number in OPERATORS:  # An operator only ever modulates lower-numbered ones.
        targets = voice.algorithm.targets_of(number)
        if voice[f"op{number}.out"] and (not targets or any(each in live for each in targets)):
            live.append(number)
    return live


def controls_of(voice: Voice) -> tuple[str, ...]:
    """A control counts only if both its range and the sensitivity that it works through are set."""
    live = live_operators(voice)

    def any_operator(part: str) -> bool:
        return any(voice[f"op{number}.{part}"] for number in live)

    vibrato, tremolo = voice["lfo.pms"], voice["lfo.ams"] and any_operator("ame")
    effects = {
        "KV": any_operator("kvs"),
        "MW (LFO pitch)": vibrato and voice["wheel.pitch"],
        "MW (LFO amplitude)": tremolo and voice["wheel.amp"],
        "BC (LFO pitch)": vibrato and voice["breath.pitch"],
        "BC (LFO amplitude)": tremolo and voice["breath.amp"],
        "BC (EG amplitude)": any_operator("ebs") and voice["breath.eg_bias"],
        "BC (voice pitch)": voice["breath.pitch_bias"] != _NO_BIAS,
        "FC (LFO pitch)": vibrato and voice["foot.pitch"],
        "FC (LFO amplitude)": tremolo and voice["foot.amp"],
    }
    return tuple(label for label, has_effect in effects.items() if has_effect)
