"""Which of the TX81Z's relatives have every setting that a voice uses."""

from fourop.tx81z.columns import Columns, Lanes, either
from fourop.tx81z.voice_table import OPERATORS

# These take a VCED alone. All the later models take the TX81Z's ACED as well.
_EARLIER = ("DX21", "DX27", "DX100")
MODELS = (*_EARLIER, "TX81Z", "DX11", "V2", "V50", "TQ5", "YS100", "YS200", "B200", "WT11", "DS55")


def played_by(model: str, voices: Columns) -> Lanes:
    """The voices that lose nothing on one of `MODELS`."""
    if model not in _EARLIER:
        return voices.everything
    losing = either(map(voices.where, ("reverb", "foot.pitch", "foot.amp")))
    for number in OPERATORS:
        parts = (f"op{number}.{part}" for part in ("wave", "fixed", "fine", "shift"))
        losing |= voices.where(f"op{number}.out") & either(map(voices.where, parts))
    return voices.everything & ~losing
