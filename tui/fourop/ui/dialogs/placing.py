"""Sending a performance with its voices: where they go, and what that replaces."""

from functools import partial

from fourop.formats.parts import Ensemble
from fourop.transfers import placing
from fourop.tx81z.slots import FIRST_PRESET, slot_name
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.kit.dialogs import Option, Picker, Question
from fourop.ui.kit.flow import Cancelled
from fourop.ui.kit.work import Job


async def send_ensemble(context: Context, ensemble: Ensemble) -> None:
    link, name = context.session.link, ensemble.entry.title.strip()
    await unit_memory.confirm_sounds(ensemble.sounds)
    room = await Job("Looking for free slots", partial(placing.read_room, link, ensemble))
    plan = placing.plan_placing(ensemble, room)
    answers = {"y": "yes", "n": "no"} | ({"c": "choose the slots"} if ensemble.voices else {})
    while plan.voices or plan.setups:
        text = "\n".join([f"Send {name}{plan.summary}?", *plan.losses, *plan.risks(link)])
        answer = await Question("Send with its voices", text, answers)
        if answer == "y":
            break
        if answer == "n":
            raise Cancelled
        plan = placing.plan_placing(ensemble, room, await _choose_slots(ensemble, room))
    done = f"Sent {name} to the edit buffer{plan.summary}"
    await unit_memory.run_write(context, partial(plan.carry_out, link, None), done)
    # Its file keeps the old slots, so this must not be saved back there.
    context.session.follow(plan.performance)


async def _choose_slots(ensemble: Ensemble, room: placing.Room) -> list[int]:
    held, free, players = room.voices, room.free, room.players

    def option(slot: int) -> Option[int]:
        played = " ".join(map(slot_name, players[slot]))
        name = held[slot].name if held else ""
        return Option(slot, f"{slot_name(slot)} {name}", "free" if slot in free else played)

    chosen: list[int] = []
    for voice in placing.voices_to_place(ensemble):
        slots = [slot for slot in range(FIRST_PRESET) if slot not in chosen]
        start = next((at for at, slot in enumerate(slots) if slot in free), 0)
        title = f"Put {voice.name.strip()} in place of"
        chosen.append(await Picker(title, list(map(option, slots)), start))
    return chosen
