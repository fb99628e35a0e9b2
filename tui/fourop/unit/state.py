"""Memory and panel together: changing mode, choosing, comparing, and what each of those sends."""

from collections import deque
from contextlib import suppress

from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.messages import ALL_ON
from fourop.tx81z.performance import INSTRUMENTS, PERFORMANCE, Performance
from fourop.tx81z.slots import BANKS
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import VCED_SIZE
from fourop.unit.memory import Memory, UnknownError, as_transmitted, reloaded
from fourop.unit.panel import EDIT_SINGLE, Mode, Panel, Side

GREETING_PAGE = 11
"""In Utility Single, past the last page that PARAMETER reaches."""

_FUNCTION_OFFSETS = (*range(63, 77), *range(VCED_SIZE + 20, VCED_SIZE + 23))
_NO_HISTORY = (0,) * len(INSTRUMENTS)
_QUIETEST_AT_POWER_UP = 39


class State(Memory):
    def __init__(self) -> None:
        super().__init__()
        self.panel = Panel()
        self.keys: tuple[int, ...] = ()
        """The MIDI notes that are down."""
        self.waiting_aced: Dump | None = None
        """Until a VCED follows it. A VCED that follows none zeroes the ACED."""
        self.keeps_screen = False
        """Whether the firmware deals with the present message without redrawing."""
        self.outbox: list[Dump] = []
        self.owed: deque[Kind | str] = deque(maxlen=8)
        """What a twin's hardware should now be sending: kinds of dump, or a preset bank."""
        self.sends_nothing = False
        """After a program change it sends nothing unasked, until a button or a request."""
        self.voice_bit_history = _NO_HISTORY
        """Each PCED sent shifts a voice number's top bit into the junk above it."""

    def send(self, kind: Kind) -> None:
        """ACED stands for the pair that makes a voice."""
        if kind is Kind.PCED:
            self._transmit(kind, self._performance_dumps())
        elif kind in (Kind.ACED, Kind.VCED):
            dumps = self.voice.dumps() if self.voice else []
            self._transmit(Kind.VCED, dumps if kind is Kind.ACED else dumps[1:])
        else:
            data = self.memory.get(kind)
            self._transmit(kind, [as_transmitted(kind, data)] if data else [])

    def send_bank(self, letter: str) -> None:
        data = self.bank(letter)
        dumps = [as_transmitted(Kind.VMEM, data)] if data else []
        self._transmit(Kind.VMEM if letter == BANKS[0] else letter, dumps)

    def enter(self, mode: Mode) -> None:
        """Change mode, staying on the same side."""
        panel = self.panel
        if panel.path == (GREETING_PAGE,) and panel.side is Side.SINGLE:
            panel.go(0)
        # Only Play Performance hands its cursor on.
        if panel.mode is not Mode.PLAY or mode is Mode.PLAY:
            panel.cursor = 0
        panel.mode, panel.cursor_lit = mode, mode is not Mode.PLAY
        panel.trail, panel.rewinds, panel.option, panel.asking = (), 0, 0, False
        panel.store_held, panel.target, panel.showing_volume = False, None, False
        panel.stray, panel.unless_comparing, panel.outside_edit_single = None, None, False
        if mode is Mode.PLAY:
            self.operators = ALL_ON
        elif panel.menu == EDIT_SINGLE:
            panel.opened_on = panel.pages.get(EDIT_SINGLE)

    def play_on(self, side: Side) -> None:
        """Cross from the other side. Both edit buffers survive."""
        self.enter(Mode.PLAY)
        self.panel.side, self.voice = side, reloaded(self.voice)
        self.tidy_performance()
        self.send(Kind.ACED if side is Side.SINGLE else Kind.PCED)

    def reach(self, mode: Mode, side: Side) -> None:
        """Go where a message leads, as if by the buttons."""
        panel = self.panel
        stayed = (panel.mode, panel.side) == (mode, side)
        if panel.side is None:
            panel.side, panel.mode = side, None
        if panel.side is not side:
            self.play_on(side)
        if panel.mode is not mode:
            self.enter(mode)
        panel.store_held, panel.chord = False, None
        panel.target = panel.target if stayed else None

    def restart(self) -> None:
        """It comes back in the same mode, on the same top-level page, with both edit buffers."""
        panel = self.panel
        kept = panel.cursor_lit, panel.opened_on
        if panel.mode:
            self.enter(panel.mode)
        panel.cursor_lit, panel.opened_on = kept
        panel.cursor, panel.chord, panel.notice = 0, None, ""
        panel.volume = max(panel.volume, _QUIETEST_AT_POWER_UP)
        self.keys, self.waiting_aced, self.sends_nothing = (), None, False
        self.voice = reloaded(self.voice)
        self.tidy_performance()
        if self.comparing is not False:
            self.voice_changed = self.comparing or self.voice_changed or None
        self.put("system.protect", 1)
        self.put("system.combine", 1)

    def set_voice_aside(self) -> None:
        """Keep a changed voice for Recall Edit. During Compare the owner's is already there."""
        if self.voice_changed is None:
            self.recall = self.recall_slot = None
        elif self.voice_changed:
            self.recall_slot = self.slot
            if not self.comparing:
                self.recall = None if self.comparing is None else self._first_instrument()
        self.voice_changed = False

    def replace_voice(self, voice: Voice | None, changed: bool | None) -> None:
        self.set_voice_aside()
        self.voice, self.voice_changed = voice, changed
        self.comparing, self.operators = False, ALL_ON
        self.tidy_performance()

    def load_voice(self, slot: int | None) -> None:
        changed = None
        with suppress(UnknownError):
            changed = not self.number("system.combine")
        self.replace_voice(self._combined(slot), changed)
        self.slot = slot

    def choose_voice(self, slot: int | None) -> None:
        if slot is None or slot != self.slot or self.voice_changed is not False:
            self.load_voice(slot)
        self.send(Kind.ACED)

    def choose_performance(self, slot: int | None) -> None:
        self.performance_slot = slot
        self.load_performance(None if slot is None else self.stored_performance(slot), False)

    def load_performance(self, performance: Performance | None, changed: bool) -> None:
        self.performance, self.performance_changed = performance, changed
        self.send(Kind.PCED)
        self.tidy_performance()

    def tidy_performance(self) -> None:
        self.performance = self.performance and self.performance.as_loaded()
        self.voice_bit_history = _NO_HISTORY

    def put(self, name: str, number: int) -> None:
        super().put(name, number)
        reloads = name == "assign" or (
            name.startswith("inst") and name.endswith((".notes", ".lfo"))
        )
        if reloads:
            self.tidy_performance()
        if self.panel.stray is not None and (reloads or name == "inst1.voice"):
            # The first instrument is loaded over the single side's voice.
            self.voice = self._combined(self._first_slot())

    def start_editing(self, voice: Voice | None) -> None:
        self.replace_voice(voice, changed=True)
        self.send(Kind.ACED)
        self.enter(Mode.EDIT)

    def lose_track(self) -> None:
        """For a twin whose hardware has done something that it could not follow."""
        self.panel = Panel(side=self.panel.side, volume=self.panel.volume)
        self.comparing = None if self.comparing else self.comparing

    def _combined(self, slot: int | None) -> Voice | None:
        """With Combine off, a voice that is loaded keeps the function settings of the last."""
        voice, old = self.voice_from(slot), self.voice
        if voice and not self.assumed("system.combine"):
            return old and voice.patched({at: old.data[at] for at in _FUNCTION_OFFSETS})
        return voice

    def _first_instrument(self) -> Voice | None:
        """The edit buffer is also the first instrument's, so a performance displaces it."""
        if self.panel.side is Side.SINGLE:
            return self.voice
        return self.voice_from(self._first_slot()) if self.panel.side else None

    def _first_slot(self) -> int | None:
        return self.performance["inst1.voice"] if self.performance else None

    def _transmit(self, what: Kind | str, dumps: list[Dump]) -> None:
        if not self.sends_nothing:
            self.owed.append(what)
            self.outbox += dumps

    def _performance_dumps(self) -> list[Dump]:
        if not self.performance:
            return []
        data = bytearray(self.performance.data)
        offsets = [PERFORMANCE.parameters[f"inst{number}.voice"].offset for number in INSTRUMENTS]
        for offset, history in zip(offsets, self.voice_bit_history, strict=True):
            data[offset] = (history << 1 | data[offset] & 1) & 0x7F
        self.voice_bit_history = tuple(data[offset] for offset in offsets)
        return [Dump(Kind.PCED, bytes(data))]
