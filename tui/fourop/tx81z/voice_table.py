"""Every voice parameter. A voice's data is its 93 VCED bytes, then its 23 ACED bytes."""

from fourop.core.display import FROM_ONE, NUMBER, SWITCH, Display, centred, choice, note_name
from fourop.core.fields import Bits, Field, Parameter, Text
from fourop.core.record import Table
from fourop.tx81z.frequency import Frequency

VCED_SIZE, ACED_SIZE, PACKED_SIZE = 93, 23, 128
OPERATORS = (1, 2, 3, 4)
# The order of the operators in every dump and message. The manual's 4, 3, 2, 1 is wrong.
_STORED_ORDER = (4, 2, 3, 1)
_ACED = VCED_SIZE

_WAVE = Display(lambda value: f"W{value + 1}", lambda value: [str(value + 1)])
_SHIFT = choice("off|0|96", "48", "24", "12")
_RANGE = choice("255Hz", "510Hz", "1KHz", "2KHz", "4KHz", "8KHz", "16KHz", "32KHz")
_LFO_WAVE = choice("saw|saw up", "square", "triangle", "S/Hold|sh|s&h|sample and hold|random")
_TRANSPOSE = Display(lambda value: note_name(value + 36), lambda value: [f"{value - 24:+d}"])
_REVERB = Display(lambda value: str(value or "off"), lambda value: [str(value)])


def _operator(number: int) -> list[Field]:
    block = _STORED_ORDER.index(number)
    vced, aced, vmem, extra = 13 * block, _ACED + 5 * block, 10 * block, 73 + 2 * block

    def row(
        name: str, label: str, title: str, offset: int, packed: Bits, high: int, default: int,
        help: str, display: Display = NUMBER, low: int = 0,
    ) -> Parameter:  # fmt: skip
        name, title = f"op{number}.{name}", f"OP{number} {title}"
        return Parameter(name, label, title, help, offset, high, default, low, display, packed)

    # fmt: off
    frequency = (
        row("fixed", "FIX", "fixed frequency", aced, Bits(extra, 3, 1), 1, 0,
            "On: the same pitch on every key.", SWITCH),
        row("range", "RANGE", "fixed range", aced + 1, Bits(extra, 0, 3), 7, 0,
            "The top of the span in fixed mode.", _RANGE),
        row("coarse", "CRS", "coarse frequency", vced + 11, Bits(vmem + 8, 0, 6), 63, 4,
            "Steps through the 64 basic ratios."),
        row("fine", "FIN", "fine frequency", aced + 2, Bits(extra + 1, 0, 4), 15, 0,
            "Raises the coarse value in sixteenths."),
    )
    return [
        Frequency(f"op{number}.ratio", "FREQ", f"OP{number} frequency",
                  "Whole ratios sound harmonic.", *frequency),
        *frequency,
        row("detune", "DET", "detune", vced + 12, Bits(vmem + 9, 0, 3), 6, 3,
            "A slight offset that makes operators beat.", centred(3)),
        row("wave", "OSW", "waveform", aced + 3, Bits(extra + 1, 4, 3), 7, 0,
            "W1 is a sine; the others add harmonics.", _WAVE),
        row("out", "OUT", "output level", vced + 10, Bits(vmem + 7), 99, 90 * (number == 1),
            "Loudness for a carrier, brightness for a modulator."),
        row("ar", "AR", "attack rate", vced, Bits(vmem), 31, 31,
            "Higher is faster; 0 never starts."),
        row("d1r", "D1R", "first decay rate", vced + 1, Bits(vmem + 1), 31, 31,
            "How fast it falls from the peak to D1L."),
        row("d1l", "D1L", "first decay level", vced + 4, Bits(vmem + 4), 15, 15,
            "Where the first decay ends: 3 dB a step."),
        row("d2r", "D2R", "second decay rate", vced + 2, Bits(vmem + 2), 31, 0,
            "The fade while the key is held; 0 sustains."),
        row("rr", "RR", "release rate", vced + 3, Bits(vmem + 3), 15, 15,
            "How fast it fades once the key is up.", low=1),
        row("shift", "SHFT", "envelope shift", aced + 4, Bits(extra, 4, 2), 3 * (number != 1), 0,
            "Narrows the envelope to this many dB." if number != 1 else "OP1 has none.", _SHIFT),
        row("rs", "RS", "rate scaling", vced + 6, Bits(vmem + 9, 3, 2), 3, 0,
            "Makes the envelope faster on high keys."),
        row("ls", "LS", "level scaling", vced + 5, Bits(vmem + 5), 99, 0,
            "Lowers the level on high keys."),
        row("kvs", "KVS", "velocity sensitivity", vced + 9, Bits(vmem + 6, 0, 3), 7, 0,
            "How much softer playing lowers the level."),
        row("ebs", "EBS", "EG bias sensitivity", vced + 7, Bits(vmem + 6, 3, 3), 7, 0,
            "How much breath controls the level."),
        row("ame", "AME", "amplitude modulation", vced + 8, Bits(vmem + 6, 6, 1), 1, 0,
            "Lets the LFO move this level.", SWITCH),
    ]
    # fmt: on


def _common(
    name: str, label: str, title: str, offset: int, packed: Bits, high: int, default: int,
    help: str, display: Display = NUMBER,
) -> Parameter:  # fmt: skip
    return Parameter(name, label, title, help, offset, high, default, 0, display, packed)


# fmt: off
_BEFORE_OPERATORS = [
    Text("name", "NAME", "Voice name", "", 77, 10, "INIT VOICE", packed_at=57),
    _common("alg", "ALG", "Algorithm", 52, Bits(40, 0, 3), 7, 0,
            "Which operators modulate, and which are heard.", FROM_ONE),
    _common("feedback", "FB", "Feedback", 53, Bits(40, 3, 3), 7, 0,
            "OP4 modulates itself: brighter, then noisy."),
    _common("lfo.wave", "LFO", "LFO wave", 59, Bits(45, 0, 2), 3, 2,
            "The shape of vibrato.", _LFO_WAVE),
    _common("lfo.speed", "SPD", "LFO speed", 54, Bits(41), 99, 35, "35 is a usual vibrato."),
    _common("lfo.delay", "DLY", "LFO delay", 55, Bits(42), 99, 0,
            "The wait before the LFO fades in."),
    _common("lfo.sync", "SYNC", "LFO sync", 58, Bits(40, 6, 1), 1, 0,
            "On: every note restarts the LFO.", SWITCH),
    _common("lfo.pmd", "PMD", "Pitch modulation depth", 56, Bits(43), 99, 0,
            "Vibrato that is always there; needs PMS."),
    _common("lfo.pms", "PMS", "Pitch modulation sensitivity", 60, Bits(45, 4, 3), 7, 6,
            "Scales all vibrato; 0 allows none."),
    _common("lfo.amd", "AMD", "Amplitude modulation depth", 57, Bits(44), 99, 0,
            "Tremolo or wah; needs AMS and AME."),
    _common("lfo.ams", "AMS", "Amplitude modulation sensitivity", 61, Bits(45, 2, 2), 3, 0,
            "Scales all tremolo; 0 allows none."),
]

_FUNCTIONS = [
    _common("mode", "MODE", "Key mode", 63, Bits(48, 3, 1), 1, 0,
            "Mono plays one note at a time.", choice("poly", "mono")),
    _common("bend", "BEND", "Pitch bend range", 64, Bits(47), 12, 4, "In semitones."),
    _common("porta.mode", "PORTA", "Portamento mode", 65, Bits(48, 0, 1), 1, 0,
            "Fingered needs mono.", choice("full|full time", "fingered")),
    _common("porta.time", "TIME", "Portamento time", 66, Bits(49), 99, 0,
            "The glide between notes; 0 is none."),
    _common("transpose", "MIDDLE C", "Transpose", 62, Bits(46), 48, 24,
            "The note that middle C plays.", _TRANSPOSE),
    _common("reverb", "REVERB", "Reverb rate", _ACED + 20, Bits(81), 7, 0,
            "Slows the end of the release; 1 is longest.", _REVERB),
    _common("wheel.pitch", "pitch", "Wheel pitch", 71, Bits(51), 99, 50,
            "Vibrato from the modulation wheel."),
    _common("wheel.amp", "amp", "Wheel amplitude", 72, Bits(52), 99, 0,
            "Tremolo from the modulation wheel."),
    _common("foot.pitch", "pitch", "Foot pitch", _ACED + 21, Bits(82), 99, 0,
            "Vibrato from the foot controller."),
    _common("foot.amp", "amp", "Foot amplitude", _ACED + 22, Bits(83), 99, 0,
            "Tremolo from the foot controller."),
    _common("foot.volume", "volume", "Foot volume", 67, Bits(50), 99, 40,
            "How far the foot controller can lower the volume."),
    _common("breath.pitch", "pitch", "Breath pitch", 73, Bits(53), 99, 0,
            "Vibrato from the breath controller."),
    _common("breath.amp", "amp", "Breath amplitude", 74, Bits(54), 99, 0,
            "Tremolo from the breath controller."),
    _common("breath.pitch_bias", "pitch bias", "Breath pitch bias", 75, Bits(55), 100, 50,
            "Breath bends the pitch.", centred(50)),
    _common("breath.eg_bias", "EG bias", "Breath EG bias", 76, Bits(56), 99, 0,
            "Breath opens the operators that have EBS."),
]

_FOR_SIBLINGS = "Kept for other models; the TX81Z ignores it."
UNUSED = [
    _common("dx.sustain", "SUS", "Sustain switch", 68, Bits(48, 2, 1), 1, 1,
            _FOR_SIBLINGS, SWITCH),
    _common("dx.portamento", "POR", "Portamento switch", 69, Bits(48, 1, 1), 1, 0,
            _FOR_SIBLINGS, SWITCH),
    _common("dx.chorus", "CHO", "Chorus", 70, Bits(48, 4, 1), 1, 0, _FOR_SIBLINGS, SWITCH),
    *(_common(f"dx.pr{n}", f"PR{n}", f"Pitch envelope rate {n}", 86 + n, Bits(66 + n), 99, 99,
              _FOR_SIBLINGS) for n in (1, 2, 3)),
    *(_common(f"dx.pl{n}", f"PL{n}", f"Pitch envelope level {n}", 89 + n, Bits(69 + n), 99, 50,
              _FOR_SIBLINGS) for n in (1, 2, 3)),
]
# fmt: on

# What the Voice page calls each value where it has room. An operator's are without their `opN.`.
OPERATOR_WORDS = {
    "ratio": "ratio", "fixed": "fixed", "range": "range", "coarse": "coarse", "fine": "fine",
    "detune": "detune", "wave": "wave", "out": "level", "ar": "attack", "d1r": "first decay",
    "d1l": "decay level", "d2r": "second decay", "rr": "release", "shift": "shift",
    "rs": "rate scale", "ls": "level scale", "kvs": "velocity", "ebs": "EG bias", "ame": "tremolo",
}  # fmt: skip
GROUP_WORDS = {
    "LFO": {"lfo.wave": "wave", "lfo.speed": "speed", "lfo.delay": "delay", "lfo.sync": "sync"},
    "Vibrato": {"lfo.pmd": "depth", "lfo.pms": "sensitivity"},
    "Tremolo": {"lfo.amd": "depth", "lfo.ams": "sensitivity"},
    "Keys": {"mode": "mode", "bend": "bend", "transpose": "middle C", "reverb": "reverb"},
    "Portamento": {"porta.mode": "mode", "porta.time": "time"},
    **{
        group: {f.name: f.label for f in _FUNCTIONS if f.name.startswith(group.lower())}
        for group in ("Wheel", "Foot", "Breath")
    },
}
_WORDS = {
    **{f"op{n}.{part}": [word] for n in OPERATORS for part, word in OPERATOR_WORDS.items()},
    **{
        name: [word, f"{group}.{word}"]
        for group, words in GROUP_WORDS.items()
        for name, word in words.items()
    },
}

VOICE = Table(
    VCED_SIZE + ACED_SIZE,
    [
        *_BEFORE_OPERATORS,
        *(field for number in OPERATORS for field in _operator(number)),
        *_FUNCTIONS,
        *UNUSED,
    ],
    _WORDS,
)
