"""MIDI and the passing of time in, writes to the chip out."""

from itertools import islice

from fourop.core.midi import (
    ALL_NOTES_OFF,
    BEND,
    CONTROL,
    MIDDLE_C,
    PRESSURE,
    SUSTAIN,
    SYSEX,
    ends_note,
    message_length,
    starts_note,
)
from fourop.sound.chip.registers import LOG, VELOCITY_CURVE, stretched
from fourop.sound.chip.tables import CONTROL_TICK
from fourop.sound.firmware.channels import Action, Channel, Key, Part, Write
from fourop.sound.firmware.delay import Delay
from fourop.sound.firmware.keys import Keys, MonoKeys, PolyKeys
from fourop.sound.firmware.pan import LFO, Pan
from fourop.sound.patch import Effect, Instrument, Patch
from fourop.tx81z.effects import chord
from fourop.tx81z.performance import POLYPHONY
from fourop.tx81z.tuning import STEPS

PORTAMENTO = 65
_BREATH, _VOLUME = 2, 7
_CONTROLLERS = {1: "wheel", _BREATH: "breath", 4: "foot"}
_SWITCHED_ON = 64
_GLOBAL_CHANNEL_1 = 2
_MONO_KEYS, _MONO_KEYS_IN_PERFORMANCE = 8, 5
_TICKS_BETWEEN_PAN_DEPTHS = 30
_TICK_AFTER_KEY_ON = 470
"""In samples. A key-on restarts the firmware's timer."""
_PAN_WAIT = 336
"""Samples by which pan holds up a key-on."""


class Player:
    """The unit takes about 4 ms over any key-on. That is left out, so a note starts at once."""

    def __init__(self) -> None:
        self.writes: list[Write] = []
        """The caller empties this."""
        self.parts: dict[int, Part] = {}
        """By the instrument's number."""
        self.until_tick = CONTROL_TICK
        """In samples."""
        self._patch = Patch()
        self._groups: dict[object, Keys] = {}
        self._delay: Delay | None = None
        self._pan = Pan()
        self._down: list[int] = []
        self._chords: dict[int, list[list[int]]] = {}
        """What each key that is down was replaced by, once for each time that it went down."""
        self._ticks = self._stale_until = 0
        self._held_up: list[bytes] = []

    @property
    def notes_to_come(self) -> bool:
        return bool(self._held_up or (self._delay and self._delay.pending))

    def set_patch(self, patch: Patch) -> None:
        """Notes carry on with the new settings, unless their channels are shared out afresh."""
        before, self._patch = self._patch, patch
        reloaded = patch.performance_slot != before.performance_slot
        first, earlier = self._first, {keys: keys.instrument for keys in self._groups.values()}
        self.parts = {each.number: self._part_for(each, reloaded) for each in patch.instruments}
        self._share_out_channels()
        if self._first is not first:
            self._delay = Delay(self._first) if self._first else None
            self._down, self._chords = [], {}
        elif self._delay and patch.effect is not Effect.DELAY:
            self._delay.stop()
        self._pan.follow_volumes(self.parts.values())
        for keys in self._groups.values():
            self._follow_edits(keys, earlier.get(keys, keys.instrument))

    def receive(self, message: bytes) -> None:
        if not message or message[0] >= SYSEX or len(message) != message_length(message[0]):
            return
        if not message[1:].isascii():
            return
        if self._held_up:
            self._held_up.append(message)
        elif self._patch.effect is Effect.PAN and starts_note(message):
            self._held_up, self.until_tick = [message], _PAN_WAIT
        else:
            self._obey(message)

    def advance(self, count: int) -> None:
        """By at most `until_tick` samples."""
        self.until_tick -= count
        if self.until_tick:
            return
        self.until_tick = CONTROL_TICK
        messages, self._held_up = self._held_up, []
        for message in messages:
            self._obey(message)
        if not messages:
            self._tick()

    def _obey(self, message: bytes) -> None:
        status, channel, setup = message[0] & 0xF0, message[0] & 0x0F, self._patch.setup
        if starts_note(message):
            self._press(self._reached(channel), message[1], message[2])
        elif ends_note(message):
            self._lift(self._reached(channel), message[1])
        elif status == BEND:
            for keys in self._reached(channel, setup.pitch_bend):
                for part in _parts_of(keys):
                    part.moved["bend"] = (message[2] << 7 | message[1]) - 8192
        elif status == PRESSURE and setup.aftertouch:
            for keys in self._reached(channel, setup.control_change):
                _control(keys, _BREATH, message[1])
        elif (status, message[1]) == (CONTROL, ALL_NOTES_OFF):
            for keys in self._reached(channel):
                self._lift_played(keys)
        elif status == CONTROL:
            for keys in self._reached(channel, setup.control_change):
                _control(keys, message[1], message[2])
        self._stale_until = self._ticks + 2

    @property
    def _first(self) -> Keys | None:
        """The only one that has the delay and chord effects."""
        return next(iter(self._groups.values()), None)

    def _part_for(self, instrument: Instrument, reloaded: bool) -> Part:
        part = self.parts.get(instrument.number) or Part(instrument)
        if reloaded or instrument.volume != part.instrument.volume:
            part.volume = stretched(instrument.volume)
        part.instrument = instrument
        return part

    def _share_out_channels(self) -> None:
        """Instruments own consecutive channels, as many as they have notes."""
        patch, numbers = self._patch, iter(range(POLYPHONY))
        shares = [
            tuple((number, part) for number in islice(numbers, part.instrument.notes))
            for part in self.parts.values()
        ]
        old, self._groups = self._groups, {}
        for share in filter(None, [sum(shares, ())] if patch.alternate else shares):
            most = _MONO_KEYS if patch.performance_slot is None else _MONO_KEYS_IN_PERFORMANCE
            mono = most if share[0][1].instrument.voice["mode"] and not patch.alternate else 0
            channels = [Channel(*owned) for owned in share]
            if (share, mono) in old:
                self._groups[share, mono] = old.pop((share, mono))
            elif mono:
                self._groups[share, mono] = MonoKeys(channels, self._write, mono)
            else:
                self._groups[share, mono] = PolyKeys(channels, self._write)
        for keys in old.values():
            for channel in keys.channels:
                if channel.written:
                    self._write(channel, Action.CUT)

    def _follow_edits(self, keys: Keys, before: Instrument) -> None:
        if keys.instrument.channel != before.channel:
            # Their note-offs would no longer be heard.
            self._lift_played(keys)
            keys.pedal(False)
        if keys.instrument.voice.name != before.voice.name:
            keys.voice_loaded()
        for channel in keys.channels:
            if channel.key:
                to_go = channel.target - channel.position
                channel.aim(channel.key)
                channel.position = channel.target - to_go
                self._write(channel, Action.CHANGE)

    def _reached(self, channel: int, setting: int = 1) -> list[Keys]:
        """`setting` is the unit's for this kind of message: off, normal, or a global channel."""
        is_global = setting == _GLOBAL_CHANNEL_1 + channel
        everyone = self._groups.values() if setting else ()
        return [keys for keys in everyone if is_global or keys.instrument.hears(channel)]

    def _press(self, reached: list[Keys], key: int, velocity: int) -> None:
        patch, softness = self._patch, VELOCITY_CURVE[velocity]
        if not reached or not patch.setup.plays(key):
            return
        if not self._down:
            self._pan.press(key, velocity, patch.effects)
        if key not in self._down:
            self._down.append(key)
        written, echoing = len(self.writes), False
        for keys in reached:
            if key not in keys.instrument.keys:
                continue
            effect, notes = patch.effect if keys is self._first else Effect.OFF, [key]
            if effect is Effect.CHORD:
                notes = chord(patch.effects, key - MIDDLE_C)
                self._chords.setdefault(key, []).append(notes)
            for note in notes:
                keys.press(Key(note), softness)
            echoing |= effect is Effect.DELAY
        if len(self.writes) > written:
            self._restart_timer()
        if echoing and self._delay:
            self._delay.press(key, softness, patch.effects)

    def _restart_timer(self) -> None:
        """The echoes lose no time by it on the whole: a tick that is half over counts for them."""
        if self._delay and self.until_tick < CONTROL_TICK // 2:
            self._delay.tick()
        self.until_tick = _TICK_AFTER_KEY_ON

    def _lift(self, reached: list[Keys], key: int) -> None:
        if reached and key in self._down:
            self._down.remove(key)
        for keys in reached:
            notes = [key]
            if keys is self._first and self._delay:
                self._delay.lift(key)
                if self._chords.get(key):
                    notes = self._chords[key].pop(0)
                elif self._patch.effect is Effect.CHORD and key not in keys.instrument.keys:
                    notes = []
            for note in notes:
                keys.lift(Key(note))

    def _lift_played(self, keys: Keys) -> None:
        self._down = []
        keys.lift_played()
        if keys is self._first and self._delay:
            self._chords = {}
            self._delay.lift_played()

    def _tick(self) -> None:
        """Every channel's pitch is rewritten, and the levels of four."""
        self._ticks += 1
        patch, panning = self._patch, self._patch.effect is Effect.PAN
        for part in self.parts.values():
            part.tick()
        looks = panning and self._ticks % _TICKS_BETWEEN_PAN_DEPTHS == 0
        if looks and self._pan.follow_volumes(self.parts.values()):
            self._stale_until = self._ticks + 1
        stale = self._ticks <= self._stale_until or (panning and patch.effects["pan.select"] == LFO)
        for keys in self._groups.values():
            for channel in keys.channels:
                if gliding := channel.position != channel.target:
                    channel.glide(keys.glide_time)
                if channel.key and (stale or gliding or channel.part.instrument.vibrato):
                    its_turn = channel.number // 4 != self._ticks % 2
                    self._write(channel, Action.CHANGE, keep_levels=not (stale and its_turn))
        if self._delay:
            self._delay.tick()

    def _write(self, channel: Channel, action: Action, keep_levels: bool = False) -> None:
        part, last, controls = channel.part, channel.written, channel.part.controls
        pitch = channel.pitch(part.pitch_offset(controls) + 4 * (self._patch.setup.tune - STEPS))
        if last and action in (Action.KEY_OFF, Action.CUT):
            pitch, levels = last.pitch, last.levels
        elif last and keep_levels:
            levels = last.levels
        else:
            levels = channel.levels(controls, self._attenuation(part.instrument))
        channel.written = Write(channel.number, action, part.instrument, pitch, levels)
        same = last and (last.instrument, last.pitch, last.levels) == channel.written[2:]
        if action is not Action.CHANGE or not same:
            self.writes.append(channel.written)

    def _attenuation(self, instrument: Instrument) -> int:
        """Master volume and pan. The curve of the first is a guess: the same as controller 7's."""
        patch, master = self._patch, LOG[2 * self._patch.master_volume + 1]
        if patch.effect is not Effect.PAN:
            return master
        phase = next(iter(self.parts.values())).phase
        return master + self._pan.attenuation(instrument.outputs, phase, patch.effects)


def _parts_of(keys: Keys) -> set[Part]:
    return {channel.part for channel in keys.channels}


def _control(keys: Keys, number: int, value: int) -> None:
    if number == SUSTAIN:
        keys.pedal(value >= _SWITCHED_ON)
    elif number == PORTAMENTO:
        keys.portamento = value >= _SWITCHED_ON
    for part in _parts_of(keys):
        if number == _VOLUME:
            part.volume = 2 * value + 1
        elif number in _CONTROLLERS:
            part.moved[_CONTROLLERS[number]] = value
