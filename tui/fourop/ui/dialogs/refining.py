"""Bringing a converted voice nearer to its DX7 original, while work goes on."""

from fourop.core.errors import FouropError
from fourop.core.progress import Progress
from fourop.design.conversion.batch import convert_all
from fourop.design.conversion.result import Converted
from fourop.dx7.dumps import Dx7Entry
from fourop.editing.document import Source
from fourop.editing.dx7_voices import name_of
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs.background import Background
from fourop.ui.dialogs.converting import Converting
from fourop.ui.kit.dialogs import confirm
from fourop.ui.pictures.conversion import losses

SECONDS = 15.0


class Refining:
    """One voice at a time. A result that cannot be taken up at once is kept until it is wanted."""

    def __init__(self, context: Context) -> None:
        self._context, self._document = context, context.session.voice
        self.converting = context.shared(Converting)
        self._work: Background | None = None
        self._source: Source[Voice] | None = None
        self._results: dict[bytes, Converted[Voice]] = {}
        """By original."""
        context.on_close.append(self._close)

    @property
    def busy(self) -> bool:
        return self._work is not None and self._work.busy

    @property
    def original(self) -> Dx7Entry:
        if record := self._document.source.original:
            return Dx7Entry(record)
        key = self._context.key_for("app.files")
        raise FouropError(f"This voice was not converted from a DX7's. {key} opens DX7 files.")

    def status(self) -> str:
        if not (self.busy and self._work and self._source):
            return ""
        name, share = name_of(Dx7Entry(self._source.original)), self._work.progress.share or 0
        return f"Refining {name}: {share:.0%}. {self._key} stops. You can carry on meanwhile."

    async def toggle(self) -> None:
        source = self._document.source
        if self._work and self.busy:
            self._work.cancel()
            self._context.say("Stopped refining.")
        elif self.original.record not in self._results:
            self._start(source)
        else:
            if not await self._is_untouched():
                undo = self._context.key_for("edit.undo")
                text = f"The refined voice has none of your edits. Take it? {undo} undoes that."
                await confirm("Replace your edits?", text)
            self._take_up()

    def _close(self) -> None:
        if self._work:
            self._work.cancel()  # Its worker ends with the program, so there is no need to wait.

    @property
    def _key(self) -> str:
        return self._context.key_for("voice.refine")

    @property
    def _refined(self) -> Voice:
        """Under the name that the open voice has now."""
        voice, name = self._results[self._document.source.original].voice, Voice.table["name"]
        return voice.patched({at: self._document.value.data[at] for at in name.offsets})

    async def _is_untouched(self) -> bool:
        document = self._document
        quick = await self.converting.wait_for(self.original)
        changed = quick.voice.changes_to(document.value).keys() - Voice.table["name"].offsets
        return not changed or document.value == self._refined

    def _start(self, source: Source[Voice]) -> None:
        original = source.original

        def work(progress: Progress) -> None:
            [converted] = convert_all([Dx7Entry(original).voice], SECONDS, progress)
            progress.check()
            self._results[original] = converted

        self._source = source
        self._work = Background(self._context, "Refining", work, self._finished)

    async def _finished(self) -> None:
        context, source = self._context, self._source
        if not source or source.original not in self._results:
            return
        in_view = context.pages.current_name == "voice" and not context.flow.dialog
        in_hand = self._document.source is source and not context.session.comparing
        if in_view and in_hand and await self._is_untouched():
            self._take_up()
        else:
            name, result = name_of(Dx7Entry(source.original)), self._results[source.original]
            where = "" if in_view and in_hand else " on its Voice page"
            context.say(
                f"Refined {name} to {result.distance:.1f} dB. "
                f"Nothing has changed: refine it again{where} to take the result."
            )

    def _take_up(self) -> None:
        context, document = self._context, self._document
        result = self._results[document.source.original]
        distance = f"{result.distance:.1f} dB from the original"
        if self._refined == document.value:
            context.say(f"Refining finds nothing nearer than this, {distance}.")
            return
        document.change(self._refined, "the refinement")
        context.say(f"Refined to {distance}. {context.key_for('edit.undo')} undoes that.")
        if result.lost:
            context.warn(losses(result.lost))
