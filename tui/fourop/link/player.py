"""Plays a song through a link, on the link's own thread."""

import gc
import sys
from collections.abc import Callable

from fourop.link.link import Link
from fourop.link.sequencer import Options, Sequencer
from fourop.link.song_messages import SongMessages
from fourop.song.timeline import Timeline

_SWITCH_SECONDS = 0.0002


class Player:
    """Nothing here blocks. A link plays one song at a time, and closing it stops the song."""

    def __init__(self, link: Link, options: Options | None = None) -> None:
        self.link = link
        self.options = options or Options()
        self.on_stop: Callable[[], object] | None = None
        """Called on the link's thread once the song has ended or been stopped."""
        self._messages: SongMessages | None = None
        self._sequencer: Sequencer | None = None

    @property
    def playing(self) -> bool:
        return bool(self._sequencer and not self._sequencer.stopped)

    @property
    def tick(self) -> int:
        """Where it is, or where it stopped."""
        return self._sequencer.tick(self.link.now()) if self._sequencer else 0

    def play(self, timeline: Timeline, start_tick: int = 0) -> None:
        messages = self._messages_for(timeline)
        _keep_time()
        self._sequencer = Sequencer(messages, self.options, max(0, start_tick), self.link.now())
        self.link.play_song(self._sequencer, self._stopped)

    def stop(self) -> None:
        if self._sequencer:
            with self.link.between_notes() as now:
                self._sequencer.stop(now)

    def update(self, timeline: Timeline) -> None:
        """Play on with an edited song."""
        if self._sequencer and self.playing:
            messages = self._messages_for(timeline)
            with self.link.between_notes() as now:
                self._sequencer.change(messages, self.options, now)

    def choose(self, options: Options) -> None:
        self.options = options
        if self._messages:
            self.update(self._messages.timeline)

    def _messages_for(self, timeline: Timeline) -> SongMessages:
        # As in Lyra, a voice that the file mutes sends no events either.
        skipped = self.options.muted & {
            voice for voice, part in enumerate(timeline.parts) if part.muted
        }
        if not self._messages or (self._messages.timeline, self._messages.skipped) != (
            timeline,
            skipped,
        ):
            self._messages = SongMessages(timeline, skipped)
        return self._messages

    def _stopped(self) -> None:
        if not self.playing:
            gc.unfreeze()
            if self.on_stop:
                self.on_stop()


def _keep_time() -> None:
    """Stop the rest of the program from making notes late.

    A thread that is drawing keeps Python's lock for 5 ms unless told otherwise, and collecting
    garbage keeps it for as long as it takes to look at every object that is not frozen.
    """
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()
