"""What a DX7 voice cannot keep of a TX81Z's."""

from fourop.core.midi import MIDDLE_C
from fourop.design.conversion.for_dx7 import original
from fourop.design.conversion.for_dx7.lfo import lfo_hertz
from fourop.design.conversion.for_dx7.tuning import tuning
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

    tremolo = voice["lfo.ams"] and some("ame")
    moving = (voice["lfo.pms"] and voice["lfo.pmd"]) or (tremolo and voice["lfo.amd"])
    mistuned = any(
        abs(tuning(voice, n, 1).hertz(MIDDLE_C) / original.hertz(voice, n, MIDDLE_C) - 1) > 0.003
        for n in heard
        if voice[f"op{n}.fixed"]
    )
    biased = (voice["breath.eg_bias"] and some("ebs")) or voice["breath.pitch_bias"] != 50
    checks = {
        "the exact waveforms": some("wave"),
        "the deepest modulation": any(
            original.level(voice, n) > original.TOP + 1 for n in modulators
        ),
        "the exact fixed frequencies": mistuned,
        "the reverb's long tail": any(each.raw_reverb < each.raw_release for each in envelopes),
        "the endless tail of EG shift": any(each.shift for each in envelopes),
        "the LFO's speed": moving
        and not 0.8 * dx7.lfo_hertz(0) < lfo_hertz(voice) < 1.1 * dx7.lfo_hertz(99),
        "tremolo from the wheel": tremolo and voice["wheel.amp"],
        "breath control": biased,
        "modulation from the foot": (voice["foot.pitch"] and voice["lfo.pms"])
        or (voice["foot.amp"] and tremolo),
        "mono mode": voice["mode"],
        "portamento": voice["porta.time"],
    }
    return tuple(what for what, applies in checks.items() if applies)
