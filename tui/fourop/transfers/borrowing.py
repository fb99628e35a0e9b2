"""Borrowing the unit's settings and its panel for a transfer, and putting everything back.

Somebody may have been at its buttons, so nothing that can be asked for is taken from the twin.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress

from fourop.core.errors import LinkError
from fourop.core.midi import program_change
from fourop.link.link import Link
from fourop.transfers.conversations import (
    Step,
    exchange,
    exchange_for,
    fetch,
    fetch_by_pressing,
    fetch_voice,
    finish,
    messages_of,
    perform,
    require_tx81z,
)
from fourop.transfers.readback import same_sound
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.messages import (
    Button,
    Change,
    Group,
    System,
    block_change,
    system_change,
    voice_change,
)
from fourop.tx81z.performance import Performance
from fourop.tx81z.setup import Programs, SystemSettings
from fourop.tx81z.slots import BANKS, FIRST_PERFORMANCE
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import VOICE
from fourop.unit.unit import Side

BORROWED_PROGRAM = 127
TO_EDIT_SINGLE = voice_change(VOICE.parameters["dx.sustain"].offset, 0)
"""A TX81Z has no such parameter, so this alters nothing."""
OUT_OF_COMPARE = (Button.UTILITY, Button.EDIT)
"""In Edit Single, a comparing unit ignores the first; any other goes to Utility and back."""
STORE_HERE = (Button.HOLD_STORE, Button.INC, Button.RELEASE_STORE, Button.INC)


class BorrowedUnit:
    """Made by `borrow_unit`."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self.settings = _remembered(link, SystemSettings)
        """The system settings to leave behind."""
        self.side = link.twin.side
        """The side to leave it playing on."""
        self.voice: Voice | None = None
        """The owner's voice, on a two-way cable."""
        self._voice_replaced = False
        self._old_settings: dict[System, Change] = {}
        self._program_entry: Change | None = None
        self._bank_offered: int | None = None

    @property
    def voice_replaced(self) -> bool:
        """Set this before replacing the edit buffer, and the owner's voice is put back."""
        return self._voice_replaced

    @voice_replaced.setter
    def voice_replaced(self, replaced: bool) -> None:
        self._voice_replaced = replaced
        self._note_what_is_borrowed()

    def begin(self) -> None:
        if self.link.two_way:
            crossing = exchange(self.link, TO_EDIT_SINGLE)
            # Only a unit that has to cross over announces its voice.
            self.side = Side.PERFORMANCE if crossing.runs else Side.SINGLE
            self.settings = crossing.settings
            self.voice = _voice_out_of_compare(self.link)

    def take_panel_back(self) -> None:
        """After a press on the panel, which may have led anywhere."""
        _voice_out_of_compare(self.link, TO_EDIT_SINGLE)

    def override(self, setting: System, value: int) -> Change:
        """The change that sets this until `give_back`. It leads to the setting's Utility page."""
        self._old_settings[setting] = system_change(setting, self.settings[setting])
        self._note_what_is_borrowed()
        return system_change(setting, value)

    def keep_settings(self, settings: bytes) -> None:
        """The unit has been given these on purpose, so none of the old ones goes back."""
        self.settings, self._old_settings = settings, {}
        self._note_what_is_borrowed()

    def aim_program(self, slot: int) -> list[Step]:
        """The steps after which, in Play, the borrowed program change loads `slot` whole."""
        link = self.link
        if self._program_entry is None:
            data = fetch(link, Kind.PROGRAMS).data if link.two_way else _remembered(link, Programs)
            table = Programs(data).clamped().data
            self._program_entry = block_change(Kind.PROGRAMS, table, 2 * BORROWED_PROGRAM)
            self._note_what_is_borrowed()
        steps: list[Step] = [Change(Group.PROGRAM, BORROWED_PROGRAM, divmod(slot, 128))]
        # Unheard, the unit may have any settings at all.
        if not self.settings[System.PROGRAM_CHANGE] or not link.two_way:
            _send_alone(link, self.override(System.PROGRAM_CHANGE, 1))
        if not self.settings[System.COMBINE] or not link.two_way:
            steps.append(self.override(System.COMBINE, 1))
        return steps

    def choose(self, slot: int) -> None:
        """Leave the unit in a Play mode on `slot`."""
        program = program_change(self.link.channel, BORROWED_PROGRAM)
        perform(self.link, *self.aim_program(slot), Button.PLAY, program)
        self.side = Side.PERFORMANCE if slot >= FIRST_PERFORMANCE else Side.SINGLE

    def store_one_way(self, slot: int, record: Voice | Performance) -> None:
        """On a one-way cable, the buttons are the only way to one slot."""
        perform(self.link, self.override(System.PROTECT, 0))
        self.choose(slot)
        perform(self.link, *record.dumps(), *STORE_HERE)

    def preset_bank(self, letter: str) -> Dump:
        """No request reaches a preset bank, but the panel's `Voice Trans?` page does."""
        link, presses = self.link, list[Step]()
        if self._bank_offered is None:
            _send_alone(link, system_change(System.NOTES, self.settings[System.NOTES]))
            presses += [Button.NEXT] * 2
        presses += [Button.DEC] * ((BANKS.index(letter) - (self._bank_offered or 0)) % len(BANKS))
        exchange(link, *presses)
        self._bank_offered = BANKS.index(letter)
        return fetch_by_pressing(link, Button.INC, Kind.VMEM)

    def give_back(self) -> None:
        link, owners = self.link, self.voice if self.voice_replaced else None
        if setting := self._old_settings.pop(System.PROGRAM_CHANGE, None):
            _send_alone(link, setting)
        steps: list[Step] = [*voice_dumps(link, owners)] if owners else []
        steps += filter(None, [self._program_entry, *self._old_settings.values()])
        # Either change leads to the single side, where PLAY then has a known effect.
        if link.two_way:
            steps.append(TO_EDIT_SINGLE)
        elif not self._old_settings:
            steps.append(system_change(System.PROTECT, self.settings[System.PROTECT]))
        steps.append(Button.PLAY)
        held = Voice.from_dumps(exchange_for(link, Kind.ACED, *steps)) if owners else None
        last = [*([] if owners else steps), *[Button.PLAY] * (self.side is Side.PERFORMANCE)]
        if last:
            perform(link, *last)
        link.settle()
        link.confirm_sent()
        link.borrowed = []
        link.if_cut_off([])
        if owners and held and not same_sound(held, owners):
            raise LinkError(
                f"{owners.name}, the voice that was being edited, did not go back into the unit's "
                "edit buffer: try Recall Edit, in its Utility menu."
            )

    def _note_what_is_borrowed(self) -> None:
        """For whoever must put it back, if the port or the line goes first."""
        link, owners = self.link, self.voice if self.voice_replaced else None
        link.borrowed = list(filter(None, [self._program_entry, *self._old_settings.values()]))
        steps: list[Step] = [*owners.dumps()] if owners else []
        steps += [*link.borrowed, TO_EDIT_SINGLE, Button.PLAY]
        steps += [Button.PLAY] * (self.side is Side.PERFORMANCE)
        link.if_cut_off([*messages_of(steps, link.channel)])


def put_back(link: Link, borrowed: Sequence[Change]) -> None:
    """Return the settings that a transfer was using when an earlier link was lost."""
    with borrow_unit(link) if link.two_way else nullcontext():
        for change in borrowed:
            _send_alone(link, change)


@contextmanager
def borrow_unit(link: Link) -> Iterator[BorrowedUnit]:
    """However the block ends, the unit is left in a Play mode, on the side where it was.

    On a two-way cable the block starts in Edit Single, out of Compare.
    """
    require_tx81z(link, "do this")
    with link.conversing():
        link.drain()
        borrowed = BorrowedUnit(link)
        borrowed.begin()
        try:
            yield borrowed
        except BaseException:
            with suppress(LinkError):  # The first failure is the one to report.
                borrowed.give_back()
            raise
        borrowed.give_back()
        finish(link)


def read_voice(link: Link) -> Voice:
    """The owner's voice, even from Compare. A performance that was playing goes on playing."""
    if link.virtual and not link.may_be_comparing:
        link.drain()
        if voice := link.twin.voice:
            return voice
    if link.voices_only or not link.two_way:
        return fetch_voice(link)
    with borrow_unit(link) as borrowed:
        return borrowed.voice or fetch_voice(link)


def voice_to_edit(link: Link) -> Voice:
    """The owner's voice, with the unit left where changes reach it."""
    with link.turn:
        link.drain()
        if not link.may_be_comparing:
            return fetch_voice(link)
        return _voice_out_of_compare(link, TO_EDIT_SINGLE)


def voice_dumps(link: Link, voice: Voice) -> list[Dump]:
    """What carries a voice in an exchange. Firmware 1.0 needs pauses, so gets it beforehand."""
    if link.early_firmware:
        link.send_voice(voice)
        return []
    return voice.dumps()


def _voice_out_of_compare(link: Link, *first: Step) -> Voice:
    run = exchange_for(link, Kind.ACED, *first, *OUT_OF_COMPARE)
    link.left_compare()
    return Voice.from_dumps(run)


def _send_alone(link: Link, change: Change) -> None:
    """For the settings that empty the unit's buffer, and would swallow a fence."""
    link.send_changes(change)
    finish(link)


def _remembered(link: Link, cls: type[SystemSettings | Programs]) -> bytes:
    """What the twin remembers, or else what a new unit has."""
    return (link.twin.record(cls) or cls.initial()).data
