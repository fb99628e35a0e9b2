"""What the user may say about a recording, where fourop has heard it wrongly."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple, TypeVar

from fourop.core.display import note_name
from fourop.core.errors import ParameterError
from fourop.core.fields import note_named
from fourop.design.matching.recording import LONGEST_HOLD, SHORTEST_HOLD
from fourop.design.matching.search import LONGEST, SHORTEST
from fourop.design.matching.target import Target
from fourop.ui.kit.dialogs import Option, Picker, Prompt

T = TypeVar("T")


class Corrections(NamedTuple):
    """Whatever is None is found from the sound."""

    onset: float | None = None
    note: int | None = None
    hold: float | None = None


async def ask_correction(
    given: Corrections, target: Target | None, length: float, seconds: float
) -> Corrections | float:
    """New corrections for a recording of this `length`, or else new `seconds` for a search."""
    onset, note, hold = (target.onset, target.note, target.hold) if target else given
    options = [
        Option("note", "The note that was played", "" if note is None else note_name(note)),
        Option("onset", "Its onset, in seconds", "" if onset is None else f"{onset:g}"),
        Option("hold", "Its hold until key-up, in seconds", "" if hold is None else f"{hold:g}"),
        Option("time", "The search time, in seconds", f"{seconds:g}"),
    ]
    option = await Picker("Correct", [Option(each, each.text, each.aside) for each in options])

    def ask(parse: Callable[[str], T]) -> Prompt[T | None]:
        label = f"{option.text} (empty finds it): "
        return Prompt(label, lambda text: parse(text) if text.strip() else None, option.aside)

    if option.value == "note":
        return given._replace(note=await ask(note_named))
    if option.value == "onset":
        return given._replace(onset=await ask(partial(_seconds, 0, length)))
    if option.value == "hold":
        return given._replace(hold=await ask(partial(_seconds, SHORTEST_HOLD, LONGEST_HOLD)))
    return await Prompt(f"{option.text}: ", partial(_seconds, SHORTEST, LONGEST), option.aside)


def _seconds(least: float, most: float, text: str) -> float:
    with suppress(ValueError):
        if least <= (number := float(text.replace(",", ".").strip().removesuffix("s"))) <= most:
            return number
    raise ParameterError(f"Type a number from {least:g} to {most:.4g}.")
