"""The Voice page: the unit's Edit Single pages, all on one screen."""

from functools import cached_property
from pathlib import Path

from fourop.core.errors import ParameterError
from fourop.core.record import Record
from fourop.design.macros import ENVELOPE, WHOLE, CopiedOperator
from fourop.design.variations import random_voice
from fourop.editing.voice_files import source_of
from fourop.formats.contents import open_contents
from fourop.storage.locations import working_folder
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import ALL_ON
from fourop.tx81z.slots import FIRST_PERFORMANCE, slot_name
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.doubts import confirm_doubtful, confirm_source, open_voice
from fourop.ui.dialogs.notes import edit_notes
from fourop.ui.dialogs.saving import save_voice, save_voice_as
from fourop.ui.dialogs.sound_design import Breeder, Mutation, Mutator, macro_sliders, morph_slider
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.flow import Dialog
from fourop.ui.kit.paths import ask_path, short_path
from fourop.ui.pages.fields import FieldPage
from fourop.ui.pages.voice.layout import VoiceLayout, role_of
from fourop.ui.pages.voice.sound_view import SoundView


class VoicePage(FieldPage):
    scope = "voice"
    cursor = "op1.out"
    hints = (
        ("field.increase field.decrease", "change"),
        ("app.note", "play"),
        ("edit.undo", "undo"),
        ("voice.compare", "compare"),
        ("field.save", "save"),
        ("app.command", "command"),
        ("app.piano", "piano"),
        ("voice.view", "see"),
        ("unit.choose", "choose"),
        ("unit.store", "store"),
        ("voice.mute voice.solo", "mute, solo"),
        ("voice.copy voice.paste", "copy, paste"),
        ("midi.ports", "ports"),
        ("app.palette", "palette"),
    )
    sound_view: SoundView | None = None
    """The picture of the sound, while it is switched on."""
    _clipping: CopiedOperator | None = None

    @property
    def operator(self) -> int:
        if not self.cursor.startswith("op"):
            raise ParameterError("Move the cursor to an operator's row first.")
        return int(self.cursor[2])

    def shown_record(self, name: str) -> Record:
        return self.session.shown_voice

    def paint_fields(self, area: Area) -> None:
        VoiceLayout(self, area, self.sound_view).paint()

    def describe(self) -> str:
        if self.session.comparing:
            key = self.context.key_for("voice.compare")
            return f"This is the voice as it was saved. Press {key} to go back to your edit."
        if self.cursor.endswith(".out"):
            role, start = (
                role_of(self.session.shown_voice, self.operator),
                f"{self.field.title}, {self.field.span}.",
            )
            if role == "carrier":
                return f"{start} A carrier: this sets loudness."
            return f"{start} It {role}: this sets brightness."
        return super().describe()

    @action("c", "Compare with the saved voice")
    def compare(self) -> None:
        if self.session.voice.modified:
            self.session.compare()
        else:
            self.context.say("Nothing to compare: the voice has not been changed.")

    @action("V", "See the waveform and spectrum: on or off")
    def view(self) -> None:
        self.sound_view = None if self.sound_view else SoundView(self.context)

    @action("m", "Mute or unmute this operator")
    def mute(self) -> None:
        self.session.toggle_operator(self.operator)

    @action("s", "Solo this operator, with those that carry it")
    def solo(self) -> None:
        algorithm, kept = self.session.shown_voice.algorithm, [self.operator]
        for operator in kept:
            kept += algorithm.targets_of(operator)
        alone = tuple(number in kept for number in OPERATORS)
        self.session.switch_operators(ALL_ON if self.session.operators == alone else alone)

    @action("f", "Switch between a ratio and a fixed frequency")
    def fixed(self) -> None:
        name, voice = f"op{self.operator}.fixed", self.session.voice.value
        self.session.voice.change(voice.set(name, 1 - voice[name]), f"the change to {name}")

    @action("y", "Copy this operator")
    def copy(self) -> None:
        self._copy(WHOLE)

    @action("Y", "Copy this operator's envelope")
    def copy_envelope(self) -> None:
        self._copy(ENVELOPE)

    @action("p", "Paste on to this operator")
    def paste(self) -> None:
        if self._clipping is None:
            raise ParameterError(
                f"Copy an operator first, with {self.context.key_for('voice.copy')}."
            )
        document, label = self.session.voice, f"{self._clipping.title} on to OP{self.operator}"
        document.change(self._clipping.pasted(document.value, self.operator), f"pasting {label}")
        self.context.say(f"Pasted {label}.")

    @action("r", "Rename")
    async def rename(self) -> None:
        await self.enter_elsewhere("name")

    @action("i", "Init voice")
    def init(self) -> None:
        self.session.start_new(self.session.voice, Voice.initial(), "init voice")
        self.context.say(
            f"Initialised the voice. Press {self.context.key_for('edit.undo')} to undo."
        )

    @action("x", "Mutate")
    async def mutate(self) -> None:
        await self._design(Mutator(self.session, self._mutation), "the mutation")

    @action("v", "A grid of variations to hear and breed from")
    async def variations(self) -> None:
        await self._design(Breeder(self.session, self._mutation), "the variation")

    @action("a", "Macros: brightness, attack and release")
    async def macros(self) -> None:
        await self._design(macro_sliders(self.session), "the macros")

    @action("z", "Morph towards another voice")
    async def morph(self) -> None:
        await self._design(morph_slider(self.session, await self._other_voice()), "the morph")

    @action("X", "A random voice")
    def random(self) -> None:
        self.session.start_new(
            self.session.voice, random_voice(self._mutation.chance), "the random voice"
        )
        self.session.play()

    @action("n", "Edit this voice's archive notes")
    async def notes(self) -> None:
        source = self.session.voice.source
        if source.path is None:
            raise ParameterError("Notes live in an archive: save this voice as .txt first.")
        await edit_notes(self.context, source.path, source.index)

    @action("]", "Next voice in the file")
    async def next(self) -> None:
        await self._open_neighbour(1)

    @action("[", "Previous voice in the file")
    async def previous(self) -> None:
        await self._open_neighbour(-1)

    @action("S", "Send the whole voice to the unit")
    async def send(self) -> None:
        await confirm_source(self.session.voice.source, "Send it")
        unit_memory.send_buffer(self.context, self.session.shown_voice)

    @action("R", "Read the voice from the unit")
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
        source = self.session.voice.source
        if source.path is None:
            raise ParameterError("This voice is not from a file: open one on the Files page.")
        contents = open_contents(source.path)
        index = (source.index + by) % max(1, len(contents.entries))
        if contents.entries:
            await open_voice(self.session, source_of(source.path, contents, index))
