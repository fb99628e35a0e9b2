"""The sampler page's side of the cable: requests, dumps and live changes."""

from functools import partial

from fourop.core.record import Record
from fourop.editing.document import Source, Step
from fourop.link.link import Link
from fourop.tx16w.dumps.bulk import BulkDump, Kind
from fourop.tx16w.dumps.changes import CHANGES, changes_between
from fourop.tx16w.dumps.dump_file import DumpFile, summary
from fourop.tx16w.dumps.tables import SamplerRecord
from fourop.tx16w.transfers.dumps import (
    UNANSWERED,
    UNPAUSED,
    goes_unpaused,
    request_dumps,
    send_dumps,
)
from fourop.tx16w.ui.editing import EditingPage
from fourop.tx16w.ui.transfers import Transfer, choose_sampler, sampler_device, sampler_link
from fourop.ui.context import Context
from fourop.ui.kit.actions import action
from fourop.ui.kit.dialogs import Option, Picker, Prompt, Question, confirm

# No pause is documented. This one still keeps up with a held key.
_PAUSE_AFTER_CHANGE = 0.02
_CHANNELS = 16


class MidiPage(EditingPage):
    scope = "sampler"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.live = context.settings.tx16w_experimental
        self._last_change = 0
        self._edits: set[int] = set()
        """The serials of the steps that changed fields, rather than whole dumps or files."""

    def change(self, record: Record, gesture: object = None, label: str = "") -> None:
        old = self.file
        super().change(record, gesture, label)
        if self.file != old:
            self._edits.add(self.document.step.serial)
            self._pass_on(self.document.step, old)

    def undo(self) -> None:
        step, old = self.document.next_undo, self.file
        super().undo()
        self._pass_on(step, old)

    def redo(self) -> None:
        step, old = self.document.next_redo, self.file
        super().redo()
        self._pass_on(step, old)

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        """On the sampler, on the channel of the slot under the cursor."""
        name = f"{self.cursor.partition('.')[0]}.channel"
        channel = self.record[name] if self.file.dumps and name in self.dump.fields else 0
        notes = [self.session.test_note + interval for interval in intervals]

        async def play() -> None:
            link = await sampler_link(self.context)
            channels = [channel if channel < _CHANNELS else 0]
            link.play(notes, self.session.test_velocity, seconds, True, channels)

        if notes:
            self.context.flow.run(play)

    @action("R", "Request a dump (experimental)", "MIDI")
    async def request(self) -> None:
        kinds = [Option(kind, kind.noun.capitalize()) for kind in Kind]
        start = list(Kind).index(self.dump.kind) if self.file.dumps else 0
        kind = await Picker("Request (experimental)", kinds, start)
        items = kind.items
        if len(items) > 1:
            options = [Option([item], item.place) for item in items]
            options.append(Option(kind.items_called("all"), "all"))
            items = await Picker(f"Which {kind.noun}?", options)
        link, model = await sampler_link(self.context), self.context.settings.tx16w_model
        ask = partial(request_dumps, link, items, model, sampler_device())
        dumps = await Transfer("Requesting", ask)
        self.include(dumps, f"the request for {summary(dumps)}")
        self.context.say(f"Received {summary(dumps)}.")

    @action("S", "Send dumps to the sampler", "MIDI")
    async def send(self) -> None:
        choices = {"y": [self.dump], "a": list(self.file.dumps)}
        answers = {"y": "yes", "n": "no"}
        if len(self.file.dumps) > 1:
            answers["a"] = f"send all {len(self.file.dumps)} dumps"
        text = f"This replaces the sampler's {self.dump.item.title}."
        if dumps := choices.get(await Question("Send to the sampler?", text, answers)):
            link = await sampler_link(self.context)
            await Transfer("Sending", partial(send_dumps, link, dumps, sampler_device()))
            self.context.say(f"Sent {summary(dumps)}. {UNANSWERED}")
            if goes_unpaused(dumps):
                self.context.warn(UNPAUSED)

    @action("ctrl+l", "Live changes: on or off (experimental)", "MIDI")
    async def experimental(self) -> None:
        if self.live:
            self.live = False
        else:
            await self._go_live()
        self.context.say(f"Live changes are {'on' if self.live else 'off'}.")

    @action("#", "Send one parameter (experimental)", "MIDI")
    async def parameter(self) -> None:
        link = await self._go_live()
        options = [Option(n, each.parameter.title) for n, each in enumerate(CHANGES)]
        self._last_change = await Picker("Change (experimental)", options, self._last_change)
        change = CHANGES[self._last_change]
        field = change.parameter
        value = await Prompt(f"{field.title} ({field.span}): ", field.value_of)
        link.send_foreign(change.message(value, sampler_device()), _PAUSE_AFTER_CHANGE)
        self.context.say(f"Sent {field.title}: {field.display.show(value)}. No dump has changed.")

    @action("C", "Choose the TX16W's ports and number", "MIDI")
    async def ports(self) -> None:
        await choose_sampler(self.context)

    def include(self, dumps: list[BulkDump], label: str) -> None:
        """Put whole dumps in the file, as one step."""
        if self.document.blank:
            self.document.open(Source(DumpFile(), "untitled"))
        file = self.file
        for dump in dumps:
            file = file.including(dump)
        self.document.change(file, label)
        self.go_to(file.dumps.index(dumps[0]))

    async def _go_live(self) -> Link:
        if not self.live:
            await confirm(
                "Turn on live changes?",
                "Edits to performances and timbres will go to the sampler as parameter changes, "
                "and act on whatever is being edited there. Their form is inferred from a damaged "
                "manual and has never been tried, so save the sampler's work to disk first.",
            )
        link = await sampler_link(self.context)
        self.live = True
        return link

    def _pass_on(self, step: Step[DumpFile] | None, old: DumpFile) -> None:
        if self.live and step and step.serial in self._edits:
            before = old.dumps[self.index].record
            assert before
            self.context.flow.run(partial(self._send_changes, before, self.record))

    async def _send_changes(self, old: SamplerRecord, new: SamplerRecord) -> None:
        changes, left_out = changes_between(old, new)
        if changes:
            link, device = await sampler_link(self.context), sampler_device()
            for change, value in changes:
                link.send_foreign(change.message(value, device), _PAUSE_AFTER_CHANGE)
        if left_out:
            key = self.context.key_for("sampler.send")
            self.context.say(
                f"{left_out[0]}: no message is known for this. {key} sends the dump.", "dim"
            )
