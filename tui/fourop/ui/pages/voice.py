"""The Voice page: the unit's Edit Single pages, all on one screen."""

from pathlib import Path

from fourop.core.errors import ParameterError
from fourop.core.record import Record
from fourop.editing.operators import ENVELOPE, WHOLE, Clipping
from fourop.editing.voice_files import source_of
from fourop.library.contents import open_contents
from fourop.tx81z.messages import ALL_ON
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area
from fourop.ui.pages.fields import FieldPage
from fourop.ui.pages.voice_layout import VoiceLayout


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
        ("unit.choose", "choose"),
        ("unit.store", "store"),
        ("voice.mute voice.solo", "mute, solo"),
        ("voice.copy voice.paste", "copy, paste"),
        ("midi.ports", "ports"),
        ("app.palette", "palette"),
    )
    _clipping: Clipping | None = None

    @property
    def operator(self) -> int:
        if not self.cursor.startswith("op"):
            raise ParameterError("Move the cursor to an operator's row first.")
        return int(self.cursor[2])

    def shown_record(self, name: str) -> Record:
        return self.session.shown_voice

    def paint_fields(self, area: Area) -> None:
        VoiceLayout(self, area).paint()

    def role(self, operator: int) -> str:
        targets = self.session.shown_voice.algorithm.targets_of(operator)
        return f"modulates {', '.join(f'OP{n}' for n in targets)}" if targets else "carrier"

    def describe(self) -> str:
        if self.session.comparing:
            key = self.shell.key_for("voice.compare")
            return f"This is the voice as it was saved. Press {key} to go back to your edit."
        if self.cursor.endswith(".out"):
            role, start = self.role(self.operator), f"{self.field.title}, {self.field.span}."
            if role == "carrier":
                return f"{start} A carrier: this sets loudness."
            return f"{start} It {role}: this sets brightness."
        return super().describe()

    def toggle(self, operator: int) -> None:
        switches = zip(OPERATORS, self.session.operators, strict=True)
        self.session.switch_operators([on != (number == operator) for number, on in switches])

    @action("c", "Compare with the saved voice")
    def compare(self) -> None:
        if self.session.voice.modified:
            self.session.compare()
        else:
            self.shell.say("Nothing to compare: the voice has not been changed.")

    @action("m", "Mute or unmute this operator")
    def mute(self) -> None:
        self.toggle(self.operator)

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
                f"Copy an operator first, with {self.shell.key_for('voice.copy')}."
            )
        document, label = self.session.voice, f"{self._clipping.title} on to OP{self.operator}"
        document.change(self._clipping.pasted(document.value, self.operator), f"pasting {label}")
        self.shell.say(f"Pasted {label}.")

    @action("r", "Rename")
    async def rename(self) -> None:
        await self.enter_elsewhere("name")

    @action("i", "Init voice")
    def init(self) -> None:
        self.session.voice.change(Voice.initial(), "init voice")
        self.shell.say(f"Initialised the voice. Press {self.shell.key_for('edit.undo')} to undo.")

    @action("]", "Next voice in the file")
    def next(self) -> None:
        self._open_neighbour(1)

    @action("[", "Previous voice in the file")
    def previous(self) -> None:
        self._open_neighbour(-1)

    @action("S", "Send the whole voice to the unit")
    def send(self) -> None:
        self.session.send_voice()
        self.shell.say(f"Sent {self.session.shown_voice.name} to the unit's edit buffer.")

    @action("R", "Read the voice from the unit")
    async def read(self) -> None:
        await self.shell.connecting.read(self.documents)
        self.shell.say(f"Read {self.session.voice.value.name} from the unit.")

    async def load(self, path: Path) -> None:
        contents = open_contents(path)
        for warning in (*contents.errors, *contents.warnings):
            self.shell.warn(warning)
        self.session.open_voice(source_of(path, contents, 0))

    async def save(self) -> None:
        from fourop.ui.saving import save_voice

        await save_voice(self.shell)

    async def save_to(self, path: Path | None) -> None:
        from fourop.ui.saving import save_voice_as

        await save_voice_as(self.shell, path)

    def _copy(self, parts: tuple[str, ...]) -> None:
        self._clipping = Clipping.of(self.session.shown_voice, self.operator, parts)
        key = self.shell.key_for("voice.paste")
        self.shell.say(f"Copied {self._clipping.title}. Press {key} on another operator to paste.")

    def _open_neighbour(self, by: int) -> None:
        source = self.session.voice.source
        if source.path is None:
            raise ParameterError("This voice is not from a file: open one on the Files page.")
        contents = open_contents(source.path)
        index = (source.index + by) % max(1, len(contents.entries))
        if contents.entries:
            self.session.open_voice(source_of(source.path, contents, index))
