"""From a plan to all the settings of a DX7 voice."""

from fourop.design.conversion.for_dx7.envelopes import envelope_settings
from fourop.design.conversion.for_dx7.lfo import lfo_settings, tremolo
from fourop.design.conversion.for_dx7.plan import TARGETS, Plan
from fourop.design.conversion.for_dx7.scaling import scaling_settings
from fourop.design.conversion.for_dx7.tuning import tuning
from fourop.dx7.voice import Dx7Voice
from fourop.tx81z.voice import Voice


def built(voice: Voice, plan: Plan) -> Dx7Voice:
    parts = plan.heard()
    depth, sensitivities, boosts = tremolo(voice, parts)
    settings = lfo_settings(voice) | {"lfo.amd": depth, "transpose": voice["transpose"]}
    settings |= {"alg": plan.algorithm, "feedback": plan.feedback, "op1.out": 0}
    for number, part in parts.items():
        own = tuning(voice, part.source, part.harmonic).detuned(part.detune)._asdict()
        own |= envelope_settings(voice, part, carrier=not TARGETS[plan.algorithm][number])
        own |= scaling_settings(voice, part, boosts[number]) | {"ams": sensitivities[number]}
        settings |= {f"op{number}.{name}": value for name, value in own.items()}
    # Both instruments keep a name as ten bytes, so it needs no translating.
    name = zip(Dx7Voice.table["name"].offsets, voice.table["name"].offsets, strict=True)
    return (
        Dx7Voice.initial().with_numbers(settings).patched({to: voice.data[at] for to, at in name})
    )
