"""Playing while editing: a keyboard merged through to the unit, and knobs tied to parameters."""

from contextlib import suppress
from functools import partial

from fourop.core.errors import ParameterError
from fourop.core.fields import Field, Parameter
from fourop.core.record import Record
from fourop.storage.settings import recall, remember
from fourop.ui.context import Context
from fourop.ui.dialogs.committing import change_to, commit, turns_exclusive_off
from fourop.ui.kit.dialogs import Question

_HIGHEST = 127


class _Learning(Question):
    """Answered by a key, or by the number of the controller that moves."""


class Knobs:
    def __init__(self, context: Context) -> None:
        self.context = context
        self._names = _remembered()

    def claim(self, controller: int, value: int) -> bool:
        """Called on the link's thread. A controller that is claimed does not reach the unit."""
        claimed = controller in self._names or isinstance(self.context.flow.dialog, _Learning)
        if claimed:
            self.context.post(partial(self._turned, controller, value))
        return claimed

    async def learn(self, field: Field, record: Record) -> None:
        if not self.context.session.link.keyboard:
            key = self.context.key_for("midi.keyboard")
            raise ParameterError(f"Choose the port that the knobs are on first, with {key}.")
        if not field.step(record.data, 0):
            raise ParameterError(f"{field.title} cannot be set with a knob.")
        text = f"Turn the knob that is to set {field.name}."
        answer = await _Learning("Learn a knob", text, {"f": "forget its knob"})
        # Read again, since another copy may have learned one meanwhile.
        self._names = {knob: name for knob, name in _remembered().items() if name != field.name}
        if answer.isdecimal():
            self._names[int(answer)] = field.name
            self.context.say(f"Controller {answer} now sets {field.name}.")
        remember("knobs", self._names)

    def _turned(self, controller: int, value: int) -> None:
        if isinstance(dialog := self.context.flow.dialog, _Learning):
            dialog.answer(str(controller))
            return
        name = self._names.get(controller, "")
        for document in self.context.session.records:
            if dialog is None and name in document.value.table.fields:
                record = _turned_to(document.value, name, value / _HIGHEST)
                with suppress(ParameterError):
                    if not turns_exclusive_off(document.value, record):
                        commit(
                            self.context,
                            document,
                            record,
                            change_to(record.table[name]),
                            controller,
                        )


def _remembered() -> dict[int, str]:
    return {int(knob): str(name) for knob, name in recall("knobs", {}).items() if knob.isdecimal()}


def _turned_to(record: Record, name: str, share: float) -> Record:
    field = record.table[name]
    if not isinstance(field, Parameter):
        # Of a frequency's or a pitch's parts, the one with the most values gives the best sweep.
        parts = [record.table.at[offset] for offset in field.offsets]
        field = max((p for p in parts if isinstance(p, Parameter)), key=lambda p: len(p.values))
    return record.patched(field.store(field.values[round(share * (len(field.values) - 1))]))
