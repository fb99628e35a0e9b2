"""Choosing what this computer plays: nothing, fourop's model of the unit, or the unit itself."""

from functools import partial
from itertools import count
from typing import TYPE_CHECKING

from fourop.core.errors import FileError, LinkError
from fourop.core.text import printable
from fourop.storage.files import check_writable, safe_name
from fourop.storage.locations import working_folder
from fourop.storage.settings import recall, remember
from fourop.transfers.remote import list_remote_inputs
from fourop.ui.context import Context
from fourop.ui.kit.actions import Actor, action
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.paths import ask_path, short_path
from fourop.ui.kit.work import Work

if TYPE_CHECKING:
    from fourop.transfers.studio_sound import StudioSound

_METER = " ▁▂▃▄▅▆▇█"


class Hearing(Actor):
    scope = "hear"

    def __init__(self, context: Context) -> None:
        self.context, self.session = context, context.session
        self.studio: StudioSound | None = None
        self._model = False

    def follow_link(self) -> None:
        """The virtual unit and real ones each have their choice. Capture is never remembered."""
        link = self.session.link
        if self.studio and self.studio.host != self.context.connection.ssh:
            self.close()
        self._sound_model(not self.studio and recall(self._remembered_as, link.virtual))

    def status(self, roomy: bool) -> tuple[str, str]:
        """For the header, and its style. Without room, only what is not the unit's usual way."""
        if not (studio := self.studio):
            usual = not self.session.connected or self._model == self.session.link.virtual
            return "" if usual and not roomy else "model" if self._model else "mute", "dim"
        word = "REC" if studio.recording else "real"
        if studio.clipping:
            return "CLIP!", "error"
        if not studio.quality:
            return f"{word}?", "warning"
        return word + _METER[studio.level], "error" if studio.recording else "good"

    @action("H", "Hear nothing, the model or the real unit", "Listen")
    async def choose(self) -> None:
        studio, host = self.studio, self.context.connection.ssh
        options = [
            Option("nothing", "Nothing"),
            Option("model", "The model", "fourop's engine, at once"),
        ]
        if host:
            aside = str(studio.quality) if studio and studio.quality else f"an input on {host}"
            options.append(Option("real", "The real thing", aside))
        if studio:
            options.append(Option("record", "Stop recording" if studio.recording else "Record it"))
        choice = await Picker("Hear on this computer", options, 2 if studio else int(self._model))
        if choice == "record":
            await self.record()
        elif choice == "real" and host:
            await self._listen_to(host)
        else:
            self.close()
            self._sound_model(choice == "model")
            remember(self._remembered_as, self._model)
            self.context.say(f"This computer plays {'the model' if self._model else 'nothing'}.")
            if self._model:
                self.context.speaker.wake()
                if not self.session.link.twin.voice:
                    self.context.warn("It is silent until the unit is sent a whole voice.")

    @action("ctrl+t", "Record the real unit to a WAV, or stop", "Listen")
    async def record(self) -> None:
        if not (studio := self.studio):
            key = self.context.key_for("hear.choose")
            raise LinkError(f"Only the real thing can be recorded: with --ssh, {key} chooses it.")
        if studio.recording:
            self._stop_recording()
            return
        name = safe_name(self.session.shown_voice.name)
        takes = (working_folder() / f"{name}-{number}.wav" for number in count(1))
        offer = next(path for path in takes if not path.exists())
        path = await ask_path("Record to:", short_path(offer), ".wav")
        if path.suffix.lower() != ".wav":
            raise FileError("A recording is a WAV file: end its name with .wav.")
        if path.exists():
            raise FileError(f"{path.name} exists, and a recording replaces nothing: name another.")
        check_writable(path)
        studio.record(path)
        self.context.say(f"Recording to {path.name}. {self.context.key_for('hear.choose')} stops.")

    def close(self) -> None:
        if self.studio:
            self._stop_recording()
            self.studio.close()
            self.studio = None

    @property
    def _remembered_as(self) -> str:
        return "hear_virtual" if self.session.link.virtual else "hear_model"

    def _sound_model(self, wanted: bool) -> None:
        self._model = wanted
        self.session.link.sound_through(self.context.speaker if wanted else None)

    def _stop_recording(self) -> None:
        if self.studio and (done := self.studio.stop_recording()):
            self.context.say(f"Recorded {done.seconds:.1f} s in {done.path.name}.")

    async def _listen_to(self, host: str) -> None:
        from fourop.transfers.studio_sound import StudioSound

        context = self.context
        names = await Work("Looking for inputs", partial(list_remote_inputs, host))
        if not names:
            raise LinkError(f"{host} has no audio input: plug one in, and join its audio group.")
        last = recall("inputs", {})
        start = names.index(last[host]) if last.get(host) in names else 0
        options = [Option(name, printable(name)) for name in names]
        name = await Picker(f"Which input on {host} is the unit plugged into?", options, start)
        remember("inputs", last | {host: name})
        if self.studio and self.studio.input == name and self.studio.quality:
            return
        self.close()
        self._sound_model(False)
        self.studio = StudioSound(
            host,
            name,
            context.speaker,
            lambda news: context.post(partial(self._tell, news)),
            partial(context.post, lambda: None),
        )
        context.say(f"Listening to {printable(name)} on {host}.")

    def _tell(self, news: str) -> None:
        self.context.warn(printable(news))
