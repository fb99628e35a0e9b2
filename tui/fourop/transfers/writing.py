"""Writing to the unit, and reading back what it took wherever the cable allows."""

from fourop.core.errors import LinkError
from fourop.core.midi import program_change
from fourop.core.record import Record
from fourop.core.text import counted
from fourop.link.edits import TO_EDIT_PERFORMANCE, as_held, block_edits_between
from fourop.link.link import Link
from fourop.transfers.borrowing import BORROWED_PROGRAM, STORE_HERE, BorrowedUnit, voice_to_edit
from fourop.transfers.conversations import Step, exchange, exchange_for, fetch, fetch_voice, finish
from fourop.transfers.readback import differences, same_performance, same_sound
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.messages import OMNI, Button, System, system_change
from fourop.tx81z.performance import Performance
from fourop.tx81z.slots import slot_name
from fourop.tx81z.voice import BANK_SIZE, Voice

_DX100_SLOTS = {slot_name(slot) for slot in range(24)}


def write_buffer(link: Link, record: Voice | Performance) -> None:
    """Fill an edit buffer, where it can be heard."""
    if isinstance(record, Performance) and link.two_way:
        write_block(link, record)
        return
    if isinstance(record, Voice):
        link.send_voice(record)
    else:
        link.send_block(record)
    finish(link)
    if isinstance(record, Voice) and link.two_way:
        confirm_buffer(link, record)


def confirm_buffer(link: Link, record: Voice | Performance) -> None:
    """Raise unless the unit's edit buffer holds `record`."""
    if isinstance(record, Voice):
        arrived = same_sound(fetch_voice(link), record, link.voices_only)
    else:
        arrived = same_performance(Performance(fetch(link, Kind.PCED).data), record)
    if not arrived:
        raise LinkError(
            f"The unit's edit buffer differs from the {record.noun} that was sent: send it again, "
            "and try longer pauses or another MIDI interface."
        )


def write_changes(link: Link, old: Record, new: Record) -> Record:
    """Turn one record into another, on a two-way cable. Returns it as the unit then holds it."""
    held = new
    if isinstance(old, Voice) and isinstance(new, Voice):
        link.change_voice(old, new)
        held = fetch_voice(link)
    elif isinstance(old, Block) and isinstance(new, Block):
        if block_edits_between(old, new) is None:
            write_block(link, new)
        else:
            link.change(old, new)
        if new.kind is Kind.SYSTEM and not new.data[System.EXCLUSIVE]:
            return new  # The unit can no longer answer.
        old, new = as_held(old), as_held(new)
        held = as_held(type(new)(fetch(link, new.kind).data))
    missed = old.changes_to(new).keys() & new.changes_to(held).keys()
    if names := dict.fromkeys(new.table.at[offset].name for offset in sorted(missed)):
        raise LinkError(
            f"The unit did not take {', '.join(names)}: check that it has such a setting, and "
            "try longer pauses or another MIDI interface."
        )
    return held


def write_block(link: Link, block: Block) -> None:
    """A whole performance, tuning, effect setup or program table, on a two-way cable."""
    with link.turn:
        if link.may_be_comparing:
            voice_to_edit(link)
        block = as_held(block)
        dump = Dump(block.kind, block.data)
        if isinstance(block, Performance):
            exchange(link, dump, TO_EDIT_PERFORMANCE)
            confirm_buffer(link, block)
            return
        # Protect comes on at every power-up, so it is asked after each time.
        protected = fetch(link, Kind.SYSTEM).data[System.PROTECT]
        off, on = ([system_change(System.PROTECT, value)] * protected for value in (0, 1))
        if off:
            exchange(link, *off)
        _check(link, dump, exchange_for(link, dump.kind, dump, *on)[-1])


def write_memory(link: Link, dump: Dump) -> None:
    """One dump, other than the system settings, with protect off."""
    if link.two_way and not link.voices_only:
        _check(link, dump, exchange_for(link, dump.kind, dump)[-1])
    else:
        _write_with_pause(link, dump, link.channel)


def write_system(borrowed: BorrowedUnit, dump: Dump) -> None:
    """Exclusive is left on, since nothing could follow otherwise."""
    link, data = borrowed.link, bytearray(dump.data)
    data[System.EXCLUSIVE] = 1
    if link.early_firmware:
        data[System.AFTERTOUCH] = 0
    old_channel, receives = link.channel, data[System.RECEIVE_CHANNEL]
    try:
        _write_with_pause(link, Dump(Kind.SYSTEM, bytes(data)), receives)
    except LinkError:
        link.channel = old_channel
        raise
    borrowed.keep_settings(bytes(data))


def store_by_buttons(borrowed: BorrowedUnit, slot: int, voice: Voice, old: Voice) -> bool:
    """Store one voice without sending the bank. `old` is what the slot was seen to hold.

    False if the unit said anything unexpected: a press on its panel may then have sent the voice
    to another slot, or to none.
    """
    link = borrowed.link
    # A program change is silent, but INC from the slot before makes the unit send this one.
    pick: list[Step] = [program_change(link.channel, BORROWED_PROGRAM), Button.INC]

    def shows(expected: Voice, *steps: Step) -> bool:
        answers = exchange(link, *steps, *pick)
        run = answers.last(Kind.ACED)
        if run is None or len(answers.runs) > 1:
            return False
        return same_sound(Voice.from_dumps(run), expected)

    aim = borrowed.aim_program((slot - 1) % BANK_SIZE)
    borrowed.voice_replaced = True
    # Protect goes last: should UTILITY be pressed, the INCs then land on a harmless page.
    if not shows(old, *aim, borrowed.override(System.PROTECT, 0), Button.PLAY):
        return False
    if not shows(voice, *voice.dumps(), *STORE_HERE):
        return False
    borrowed.voice_replaced = not (borrowed.voice and same_sound(borrowed.voice, voice))
    return True


def _write_with_pause(link: Link, dump: Dump, channel_after: int) -> None:
    link.send(dump.message(link.channel))
    if channel_after < OMNI:
        link.channel = channel_after
    finish(link)
    if link.two_way:
        _check(link, dump, fetch(link, dump.kind))


def _check(link: Link, sent: Dump, held: Dump) -> None:
    wrong = differences(sent, held, link.voices_only)
    if not wrong:
        return
    remedy = "send it again, or try another cable or MIDI interface"
    if link.voices_only:
        remedy = "turn Memory Protect off on the synthesizer's panel, and send it again"
        if _DX100_SLOTS.isdisjoint(wrong):
            remedy = "I01-I24 were written, and a DX27 or DX100 has no more"
    raise LinkError(
        f"The {sent.kind.title} did not arrive whole ({counted(len(wrong), 'difference')}, "
        f"starting at {wrong[0]}): {remedy}."
    )
