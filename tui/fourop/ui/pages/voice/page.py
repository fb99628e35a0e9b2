"""The Voice page: the unit's Edit Single pages, all on one screen."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fourop.core.errors import ParameterError
from fourop.design.macros import ENVELOPE, WHOLE, CopiedOperator
from fourop.design.variations import random_voice
from fourop.editing.document import Document
from fourop.editing.session import STAND_IN
from fourop.editing.voice_files import source_of
from fourop.editing.voice_lists import UnitVoices, neighbours_of
from fourop.formats.contents import open_contents
from fourop.storage.locations import working_folder
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import ALL_ON
from fourop.tx81z.slots import FIRST_PERFORMANCE, slot_name
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.committing import change_to
from fourop.ui.dialogs.doubts import confirm_doubtful, confirm_source, open_voice
from fourop.ui.dialogs.keeping import keep_edited_voices
from fourop.ui.dialogs.notes import edit_notes
from fourop.ui.dialogs.saving import edits_waiting, save_voice, save_voice_as
from fourop.ui.dialogs.sound_design import Breeder, Mutation, Mutator, macro_sliders, morph_slider
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.flow import Dialog
from fourop.ui.kit.paths import ask_path, short_path
from fourop.ui.pages.voice import bank_list
from fourop.ui.pages.voice.bank_list import BankList
from fourop.ui.pages.voice.layout import ROOMY, VoiceLayout, role_of
from fourop.ui.pages.voice.shaping import ShapingPage
from fourop.ui.pages.voice.sound_view import SoundView

if TYPE_CHECKING:
    from fourop.ui.dialogs.refining import Refining


class VoicePage(ShapingPage):
    scope = "voice"
    hints = (
        ("field.increase field.decrease", "change"),
        ("app.note", "play"),
        ("voice.previous voice.next", "voice"),
        ("unit.choose", "choose"),
        ("unit.store", "store"),
        ("edit.undo", "undo"),
        ("field.save", "save file"),
        ("voice.keep-all", "keep all"),
        ("voice.compare", "compare"),
        ("voice.link-operators", "link"),
        ("voice.variations", "variations"),
        ("voice.mute voice.solo", "mute, solo"),
        ("app.piano", "piano"),
        ("app.export", "export"),
        ("midi.ports", "ports"),
    )
    _clipping: CopiedOperator | None = None

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.sound_view = SoundView(context)
        self._bank_list = BankList(self.session, self._go_to)
        self._status: Callable[[], str] = lambda: ""
        self._roomy = False

    def paint_fields(self, area: Area) -> None:
        self._roomy = area.width >= ROOMY
        if self._roomy:
            self._bank_list.paint(area)
            area = area.part(bank_list.WIDTH, 0)
        VoiceLayout(self, area, self.sound_view).paint()

    def describe(self) -> str:
        key_for, start = self.context.key_for, f"{self.field.title}, {self.field.span}."
        if self.session.comparing:
            return f"This is the saved voice. {key_for('voice.compare')} goes back to your edit."
        if status := self._status():
            return status
        if self.document.step.found and self.origin.startswith(STAND_IN):
            key = key_for("unit.presets")
            return f"fourop cannot include Yamaha's presets. {key} fetches them from a real unit."
        if self.cursor.endswith(".ratio"):
            small, large = (
                "/".join(key_for(f"field.{way}{size}") for way in ("increase", "decrease"))
                for size in ("", "-more")
            )
            return f"{self.field.title}: {small} every ratio, {large} whole ones. Or type 440Hz."
        if self.cursor.endswith(".out"):
            role = role_of(self.session.shown_voice, self.operator)
            if role == "carrier":
                return f"{start} A carrier: this sets loudness."
            return f"{start} It {role}: this sets brightness."
        return super().describe()

    @action("c", "Compare with the saved voice", "Listen")
    def compare(self) -> None:
        if self.session.voice.modified:
            self.session.compare()
        else:
            self.context.say("Nothing to compare: the voice has not been changed.")

    @action("ctrl+d", "Discard this voice's edits", "File")
    def discard(self) -> None:
        if not self.document.modified:
            raise ParameterError("This voice has no edits to discard.")
        self.document.change(self.document.source.saved, "discarding your edits")
        self.context.say(
            f"Back to the saved voice. {self.context.key_for('edit.undo')} undoes that."
        )

    @action("A", "Save or store all edited voices", "File")
    async def keep_all(self) -> None:
        await keep_edited_voices(self.context)

    @action("V", "Show or hide waveform and spectrum", "View")
    def view(self) -> None:
        view = self.sound_view
        view.wanted = not (self._roomy if view.wanted is None else view.wanted)

    @action("m", "Mute or unmute this operator", "Listen")
    def mute(self) -> None:
        self.session.toggle_operator(self.operator)

    @action("s", "Solo this operator", "Listen")
    def solo(self) -> None:
        algorithm, kept = self.session.shown_voice.algorithm, [self.operator]
        for operator in kept:
            kept += algorithm.targets_of(operator)
        alone = tuple(number in kept for number in OPERATORS)
        self.session.switch_operators(ALL_ON if self.session.operators == alone else alone)

    @action("f", "Ratio or fixed frequency", "Edit")
    def fixed(self) -> None:
        name, voice = f"op{self.operator}.fixed", self.session.voice.value
        self.document.change(
            self.spread(voice.set(name, 1 - voice[name]), name), change_to(voice.table[name])
        )

    @action("y", "Copy this operator", "Edit")
    def copy(self) -> None:
        self._copy(WHOLE)

    @action("Y", "Copy this operator's envelope", "Edit")
    def copy_envelope(self) -> None:
        self._copy(ENVELOPE)

    @action("p", "Paste onto this operator", "Edit")
    def paste(self) -> None:
        if self._clipping is None:
            raise ParameterError(
                f"Copy an operator first, with {self.context.key_for('voice.copy')}."
            )
        document, label = self.session.voice, f"{self._clipping.title} to OP{self.operator}"
        document.change(self._clipping.pasted(document.value, self.operator), f"pasting {label}")
        self.context.say(f"Pasted {label}.")

    @action("r", "Rename", "Edit")
    async def rename(self) -> None:
        await self.enter_elsewhere("name")

    @action("i", "Start again from INIT VOICE", "Create")
    def init(self) -> None:
        self.session.start_new(self.session.voice, Voice.initial(), "initialising the voice")
        self.context.say(
            f"Initialised the voice. Press {self.context.key_for('edit.undo')} to undo."
        )

    @action("G", "Mutate: small random changes", "Create")
    async def mutate(self) -> None:
        await self._design(Mutator(self.session, self._mutation), "the mutation")

    @action("v", "Hear and breed variations", "Create")
    async def variations(self) -> None:
        await self._design(Breeder(self.session, self._mutation), "the variation")

    @action("a", "Brightness, attack, decay, release", "Create")
    async def macros(self) -> None:
        await self._design(macro_sliders(self.session), "the macros")

    @action("z", "Morph towards another voice", "Create")
    async def morph(self) -> None:
        await self._design(morph_slider(self.session, await self._other_voice()), "the morph")

    @action("X", "Make a random voice", "Create")
    def random(self) -> None:
        self.session.start_new(
            self.session.voice, random_voice(self._mutation.chance), "the random voice"
        )
        self.session.play()

    @action("F", "Refine a DX7 conversion, or stop", "Create")
    async def refine(self) -> None:
        await self.refining.toggle()

    @action("ctrl+o '", "Play the DX7 original here", "Listen")
    async def original(self) -> None:
        await self.refining.converting.play_original(self.refining.original)

    @action("n", "Write notes about this voice", "Edit")
    async def notes(self) -> None:
        source = self.session.voice.source
        if source.path is None:
            raise ParameterError("Notes live in an archive: save this voice as .txt first.")
        await edit_notes(self.context, source.path, source.index)

    @action("]", "Next voice in the bank or file", "Go to")
    async def next(self) -> None:
        await self._open_neighbour(1)

    @action("[", "Previous voice in the bank or file", "Go to")
    async def previous(self) -> None:
        await self._open_neighbour(-1)

    @action("S", "Send the whole voice to the unit", "MIDI")
    async def send(self) -> None:
        await confirm_source(self.session.voice.source, "Send it")
        unit_memory.send_buffer(self.context, self.session.shown_voice)

    @action("R", "Read the voice from the unit", "MIDI")
    async def read(self) -> None:
        await unit_memory.read(self.context, self.documents)
        self.context.say(f"Read {self.session.voice.value.name} from the unit.")

    async def load(self, path: Path) -> None:
        contents = open_contents(path)
        for warning in (*contents.errors, *contents.warnings):
            self.context.warn(warning)
        await open_voice(self.session, source_of(path, contents, 0))

    async def save(self) -> None:
        await save_voice(self.context)

    async def save_to(self, path: Path | None) -> None:
        await save_voice_as(self.context, path)

    async def save_draft(self, document: Document[Any]) -> None:
        await (self.keep_all() if document.unsaved()[1:] else self.save())

    @cached_property
    def refining(self) -> "Refining":
        """The door to all that is for DX7 voices, which start-up does without."""
        from fourop.ui.dialogs.refining import Refining

        refining = Refining(self.context)
        self._status = refining.status
        return refining

    @cached_property
    def _mutation(self) -> Mutation:
        return Mutation()

    async def _design(self, dialog: Dialog[Voice], label: str) -> None:
        try:
            self.session.voice.change(await dialog, label)
        finally:
            self.session.end_trial()

    async def _other_voice(self) -> Voice:
        """One from the unit or from a file."""
        source, twin = self.session.voice.source, self.session.twin
        await unit_memory.read_memory(self.context, Kind.VMEM)
        options: list[Option[Voice | None]] = [Option(None, "From a file…")]
        options.append(Option(source.saved, source.saved.name, "as it was saved"))
        stored = ((slot, twin.stored_voice(slot)) for slot in range(FIRST_PERFORMANCE))
        options += [Option(voice, voice.name, slot_name(slot)) for slot, voice in stored if voice]
        if chosen := await Picker("Morph towards", options):
            return chosen
        path = await ask_path(
            "Morph towards a voice in:", short_path(source.path or working_folder())
        )
        entries = [Option(entry, entry.title) for entry in open_contents(path).entries]
        entry = entries[0].value if len(entries) == 1 else await Picker("Morph towards", entries)
        await confirm_doubtful([entry])
        return entry.voice

    def _copy(self, parts: tuple[str, ...]) -> None:
        self._clipping = CopiedOperator.of(self.session.shown_voice, self.operator, parts)
        key = self.context.key_for("voice.paste")
        self.context.say(
            f"Copied {self._clipping.title}. Press {key} on another operator to paste."
        )

    async def _open_neighbour(self, by: int) -> None:
        source, twin = self.document.source, self.session.twin
        voices = neighbours_of(source, twin)
        index = voices.index_of(source)
        if index is None and isinstance(voices, UnitVoices) and twin.slot is not None:
            index = twin.slot - voices.first
        if len(voices) < 2:
            key = self.context.key_for("unit.choose")
            self.context.say(f"{voices.title} has no other voice. {key} chooses from the unit's.")
        else:
            await self._go_to(
                min(0, by) % len(voices) if index is None else (index + by) % len(voices)
            )

    async def _go_to(self, index: int) -> None:
        """A real unit is sent the voice if it is known, which is far quicker than choosing it."""
        voices = neighbours_of(self.document.source, self.session.twin)
        edited = self.document.modified
        if self.document.source.original and voices is self.document.source.neighbours:
            await self.refining.converting.open(voices, index)
        else:
            source = voices.source(index)
            if isinstance(voices, UnitVoices) and (source is None or self.session.link.virtual):
                await unit_memory.select(self.context, voices.first + index)
            elif source:
                await open_voice(self.session, source)
        if edited and (waiting := edits_waiting(self.context)):
            self.context.say(waiting)
