"""Parameter changes and remote switches: `F0 43 1n group [subgroup] number values F7`."""

from dataclasses import dataclass
from enum import Enum, IntEnum

from fourop.core.errors import ParameterError
from fourop.core.midi import END_OF_SYSEX
from fourop.tx81z.dumps import YAMAHA, Kind
from fourop.tx81z.voice_table import OPERATORS, UNUSED, VCED_SIZE, VOICE

_CHANGE = 0x10
_PRESSED, _RELEASED = 0x7F, 0x00
OPERATOR_SWITCHES = 93
"""The VCED number that turns operators on and off. It is in no dump."""
ALL_ON = (True,) * len(OPERATORS)
OMNI = 16

IGNORED_OFFSETS = frozenset(p.offset for p in [*UNUSED, VOICE.parameters["op1.shift"]])
"""The bytes of a voice that no parameter change reaches."""


class Group(Enum):
    VCED = (b"\x12", range(94), 1)
    ACED = (b"\x13", range(23), 1)
    SWITCH = (b"\x13", range(64, 76), 1)
    # The manual gives 13 for PCED; the unit takes 10.
    PCED = (b"\x10", range(110), 1)
    SYSTEM = (b"\x10\x7b", range(27), 1)
    EFFECT = (b"\x10\x7c", range(55), 1)
    OCTAVE = (b"\x10\x7d", range(12), 2)
    KEYBOARD = (b"\x10\x7e", range(128), 2)
    PROGRAM = (b"\x10\x7f", range(128), 2)

    def __init__(self, prefix: bytes, numbers: range, width: int) -> None:
        self.prefix = prefix
        self.numbers = numbers
        self.width = width


class System(IntEnum):
    """System settings, by their number in a change and their offset in a dump."""

    RECEIVE_CHANNEL = 1
    TRANSMIT_CHANNEL = 2
    PROGRAM_CHANGE = 3
    NOTES = 6
    EXCLUSIVE = 7
    PROTECT = 8
    COMBINE = 9
    AFTERTOUCH = 10


GROUPS = {
    Kind.PCED: Group.PCED,
    Kind.SYSTEM: Group.SYSTEM,
    Kind.EFFECTS: Group.EFFECT,
    Kind.PROGRAMS: Group.PROGRAM,
    Kind.OCTAVE: Group.OCTAVE,
    Kind.KEYBOARD: Group.KEYBOARD,
}
"""The changes that edit what each dump holds."""
# Pan select and pan direction are the other way round in a dump.
_SWAPPED_EFFECTS = {4: 5, 5: 4}


@dataclass(frozen=True)
class Change:
    group: Group
    number: int
    values: tuple[int, ...]

    @property
    def value(self) -> int:
        return self.values[0]

    @property
    def edits_voice(self) -> bool:
        return self.group in (Group.VCED, Group.ACED)

    @property
    def voice_offset(self) -> int | None:
        """The byte of a voice's data that it sets, if it sets one."""
        if self.group is Group.ACED:
            return VCED_SIZE + self.number
        return self.number if self.group is Group.VCED and self.number < VCED_SIZE else None

    def message(self, channel: int) -> bytes:
        body = bytes([self.number, *self.values])
        if self.number not in self.group.numbers or len(self.values) != self.group.width:
            raise ValueError(f"there is no such message as {self}")
        if not body.isascii():
            raise ValueError(f"{self} does not fit in seven bits")
        return YAMAHA + bytes([_CHANGE | channel]) + self.group.prefix + body + b"\xf7"


def read_change(message: bytes) -> Change | None:
    """The parameter change in a message, on any channel; None if it is anything else."""
    framed = len(message) >= 7 and message.startswith(YAMAHA) and message[-1] == END_OF_SYSEX
    if not framed or message[2] & 0xF0 != _CHANGE:
        return None
    for group in Group:
        if message.startswith(group.prefix, 3):
            number, *values = message[3 + len(group.prefix) : -1]
            if number in group.numbers and len(values) == group.width:
                return Change(group, number, tuple(values))
    return None


def voice_change(offset: int, value: int) -> Change:
    if offset < VCED_SIZE:
        return Change(Group.VCED, offset, (value,))
    return Change(Group.ACED, offset - VCED_SIZE, (value,))


def block_change(kind: Kind, data: bytes, offset: int) -> Change:
    """The change that carries one byte of a dump's data, and its partner if it has one."""
    group = GROUPS[kind]
    index = offset // group.width
    number = _SWAPPED_EFFECTS.get(index, index) if group is Group.EFFECT else index
    return Change(group, number, tuple(data[index * group.width : (index + 1) * group.width]))


def system_change(setting: System, value: int) -> Change:
    return Change(Group.SYSTEM, setting, (value,))


def operators_change(on: tuple[bool, ...]) -> Change:
    """`on` starts with OP1, which is bit 3."""
    bits = sum(8 >> place for place, sounds in enumerate(on) if sounds)
    return Change(Group.VCED, OPERATOR_SWITCHES, (bits,))


def operators_in(change: Change) -> tuple[bool, ...]:
    return tuple(bool(change.value & 8 >> place) for place in range(len(OPERATORS)))


class Button(Enum):
    STORE = "store"
    HOLD_STORE = "hold-store"
    RELEASE_STORE = "release-store"
    UTILITY = "utility"
    EDIT = "edit"
    PLAY = "play"
    PREV = "prev"
    NEXT = "next"
    DEC = "dec"
    INC = "inc"
    LEFT = "left"
    RIGHT = "right"
    CURSOR = "cursor"
    RESET = "reset"

    @classmethod
    def named(cls, name: str) -> "Button":
        try:
            return cls(name.strip().lower().replace("_", "-"))
        except ValueError:
            names = ", ".join(button.value for button in cls)
            raise ParameterError(f"There is no button called '{name}': use {names}.") from None

    def changes(self) -> list[Change]:
        """A press and a release, or just one of them for a held STORE."""
        held = self in (Button.HOLD_STORE, Button.RELEASE_STORE)
        number = Group.SWITCH.numbers[_SWITCHES.index(Button.STORE if held else self)]
        press, release = (Change(Group.SWITCH, number, (v,)) for v in (_PRESSED, _RELEASED))
        if held:
            return [press if self is Button.HOLD_STORE else release]
        return [press, release]


_SWITCHES = (
    Button.RESET, Button.STORE, Button.UTILITY, Button.EDIT, Button.PLAY, Button.PREV,
    Button.NEXT, Button.DEC, Button.INC, Button.LEFT, Button.RIGHT, Button.CURSOR,
)  # fmt: skip


def pressed_button(change: Change) -> Button | None:
    """The button that a change pushes down; None for a release or any other change."""
    if change.group is Group.SWITCH and change.value >= 64:
        return _SWITCHES[Group.SWITCH.numbers.index(change.number)]
    return None
