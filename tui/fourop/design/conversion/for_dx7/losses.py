"""What a DX7 voice cannot keep of a TX81Z's."""

from fourop.design.conversion.for_dx7 import original
from fourop.design.conversion.for_dx7.lfo import lfo_hertz
from fourop.design.conversion.for_dx7.tuning import HIGHEST_FIXED
from fourop.sound.dx7 import lfo as dx7
from fourop.tx81z.envelope import Envelope
from fourop.tx81z.voice import Voice


def losses(voice: Voice) -> tuple[str, ...]:
    heard = original.sounding(voice)
    carriers = [number for number in heard if number in voice.algorithm.carriers]
    modulators = [number for number in heard if number not in carriers]
    envelopes = [Envelope.of(voice, number) for number in carriers]

    def some(name: str) -> bool:
        return any(voice[f"op{number}.{name}"] for number in heard)

    def played(control: str) -> bool:
        vibrato = voice[f"{control}.pitch"] and voice["lfo.pms"]
        return bool(vibrato or (voice[f"{control}.amp"] and tremolo))

    tremolo = voice["lfo.ams"] and some("ame")
    moving = (voice["lfo.pms"] and voice["lfo.pmd"]) or (tremolo and voice["lfo.amd"])
    fixed = [original.hertz(voice, n, 60) for n in heard if voice[f"op{n}.fixed"]]
    biased = (voice["breath.eg_bias"] and some("ebs")) or voice["breath.pitch_bias"] != 50
    checks = {
        "the exact waveforms": some("wave"),
        "the deepest modulation": any(
            original.level(voice, n) > original.TOP + 1 for n in modulators
        ),
        "a fixed frequency above 9.8 kHz": max(fixed, default=0) > 1.02 * HIGHEST_FIXED,
        "the reverb's long tail": any(each.raw_reverb < each.raw_release for each in envelopes),
        "the endless tail of EG shift": any(each.shift for each in envelopes),
        "the LFO's speed": moving
        and not 0.8 * dx7.lfo_hertz(0) < lfo_hertz(voice) < 1.1 * dx7.lfo_hertz(99),
        "tremolo from the wheel": tremolo and voice["wheel.amp"],
        "breath control": biased,
        "the foot controller's modulation": played("foot"),
        "mono mode": voice["mode"],
        "portamento": voice["porta.time"],
    }
    return tuple(what for what, applies in checks.items() if applies)
