"""A query's filters: `alg=5`, `op*.wave!=1`, `controls:BC` and `plays:dx100`."""

import operator
import re
from collections.abc import Callable

from fourop.core.errors import ParameterError
from fourop.core.fields import Field, Parameter
from fourop.core.record import fields_meant
from fourop.library.words import fold
from fourop.tx81z.algorithms import ALGORITHMS
from fourop.tx81z.categories import Category
from fourop.tx81z.columns import Columns, Lanes, either, lanes, look_up
from fourop.tx81z.frequency import Frequency, fixed_hz, ratio
from fourop.tx81z.voice_table import OPERATORS, VOICE

_Compare = Callable[[float, float], bool]

_SIGNS: dict[str, _Compare] = {
    "!=": operator.ne, ">=": operator.ge, "<=": operator.le, "==": operator.eq,
    "=": operator.eq, ">": operator.gt, "<": operator.lt,
}  # fmt: skip
_SIGN = "|".join(_SIGNS)
_COMPARISON = re.compile(rf"([a-z*][\w.*]*)({_SIGN})(.*)")
_SPACED_SIGN = re.compile(rf"(?<!\S)([a-z*][\w.*]*) ?({_SIGN}) ")
_KINDS = ("controls:", "plays:", "category:", "is:")
# These take a VCED alone. All the later models take the TX81Z's ACED as well.
_EARLIER = ("DX21", "DX27", "DX100")
MODELS = (*_EARLIER, "TX81Z", "DX11", "V2", "V50", "TQ5", "YS100", "YS200", "B200", "WT11", "DS55")


def split_query(query: str) -> tuple[list[str], list[str]]:
    """The words and the filters of a folded query."""
    terms = dict.fromkeys(_SPACED_SIGN.sub(r"\1\2", query).split())
    filters = [term for term in terms if term.startswith(_KINDS) or _COMPARISON.fullmatch(term)]
    return [term for term in terms if term not in filters], filters


def asks_for_dx7(query: str) -> bool:
    return "is:dx7" in fold(query).split()


def category_key(category: Category) -> str:
    """As `category:` takes it, in one word: "percussion/steel-drum"."""
    return "/".join(fold(name).replace(" ", "-").replace("/", "-") for name in category).strip("/")


def category_names(category: Category) -> list[str]:
    """What `category:` finds it by: both headings, or either."""
    key = category_key(category)
    return [key, *key.split("/")]


def passing(term: str, voices: Columns) -> Lanes:
    if comparison := _COMPARISON.fullmatch(term):
        name, sign, value = comparison.groups()
        fields = fields_meant(name, [VOICE])
        if not value:
            raise ParameterError(f"{term} needs a value: it takes {fields[0].span}.")
        if name.startswith("op*"):  # OP1 has no envelope shift to compare.
            fields = [field for field in fields if field.name != "op1.shift"]
        return either(_compared(field, _SIGNS[sign], value, voices) for field in fields)
    kind, _, value = term.partition(":")
    if kind == "plays":
        if value.upper() not in MODELS:
            raise ParameterError(f"plays: cannot be '{value}': it takes {', '.join(MODELS)}.")
        return played_by(value.upper(), voices)
    controls, mask = controlled(voices), voices.everything
    for control in value.upper().split(","):
        if control not in controls:
            raise ParameterError(f"controls: cannot be '{value}': it takes {', '.join(controls)}.")
        mask &= controls[control]
    return mask


def _compared(field: Field, compare: _Compare, text: str, voices: Columns) -> Lanes:
    if isinstance(field, Frequency):
        return _frequency(field, compare, text, voices)
    if not isinstance(field, Parameter):
        raise ParameterError(f"{field.name} is not a filter: type the name as a plain word.")
    wanted = field.value_of(text)
    # The panel's numbers for envelope shift fall as the stored ones rise.
    way = -1 if field.name.endswith(".shift") else 1
    return voices.where(field.name, lambda value: compare(way * value, way * wanted))


def _frequency(field: Frequency, compare: _Compare, text: str, voices: Columns) -> Lanes:
    """A ratio is compared only with ratios, and a number of Hz only with fixed frequencies."""
    try:
        wanted = float(text.removesuffix("hz").replace(",", ".").replace("k", "e3"))
    except ValueError:
        raise field.refuse(text) from None
    coarse, fine = voices.values(field.coarse.name), voices.values(field.fine.name)
    same_mode = voices.where(field.fixed.name, lambda fixed: fixed == text.endswith("hz"))
    if text.endswith("hz"):
        steps = look_up(coarse, (value >> 2 for value in range(64)))
        both = voices.column(steps | lanes(voices.values(field.fixed_range.name)) << 4)
        mask = voices.where_both(
            both, fine, lambda a, b: compare(fixed_hz((a & 15) << 2, b, a >> 4), wanted)
        )
    else:
        mask = voices.where_both(coarse, fine, lambda a, b: a < 64 and compare(ratio(a, b), wanted))
    return mask | voices.everything & ~same_mode if compare is operator.ne else mask & same_mode


def controlled(voices: Columns) -> dict[str, Lanes]:
    """The voices that each control changes: `controls_of`, for all of them at once."""
    where = voices.where
    live: dict[int, Lanes] = {}
    for number in OPERATORS:
        heard = where("alg", [number in each.carriers for each in ALGORITHMS].__getitem__)
        for target, mask in live.items():
            routed = [(number, target) in each.routes for each in ALGORITHMS]
            heard |= mask & where("alg", routed.__getitem__)
        live[number] = heard & where(f"op{number}.out")

    def any_operator(part: str) -> Lanes:
        return either(mask & where(f"op{number}.{part}") for number, mask in live.items())

    vibrato, tremolo = where("lfo.pms"), where("lfo.ams") & any_operator("ame")

    def through_lfo(control: str) -> Lanes:
        return vibrato & where(f"{control}.pitch") | tremolo & where(f"{control}.amp")

    biased = any_operator("ebs") & where("breath.eg_bias")
    biased |= where("breath.pitch_bias", lambda value: value != 50)
    return {
        "KV": any_operator("kvs"),
        "MW": through_lfo("wheel"),
        "BC": through_lfo("breath") | biased,
        "FC": through_lfo("foot"),
    }


def played_by(model: str, voices: Columns) -> Lanes:
    """The voices that lose nothing on one of `MODELS`."""
    if model not in _EARLIER:
        return voices.everything
    losing = either(map(voices.where, ("reverb", "foot.pitch", "foot.amp")))
    for number in OPERATORS:
        parts = (f"op{number}.{part}" for part in ("wave", "fixed", "fine", "shift"))
        losing |= voices.where(f"op{number}.out") & either(map(voices.where, parts))
    return voices.everything & ~losing
