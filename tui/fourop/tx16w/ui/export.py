"""The questions that exporting a voice as TX16W waves needs."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from fourop.storage.files import safe_name
from fourop.storage.locations import working_folder
from fourop.tx16w.capacity import RATES
from fourop.tx16w.transfers.wave_sets import (
    check_image_path,
    cost_of_sending,
    folder_warnings,
    names_image,
    send_set,
    write_image,
)
from fourop.tx16w.ui.transfers import Transfer, sampler_device, sampler_link
from fourop.tx16w.waves.from_voice import Recipe, WaveSet, place, sample_voice
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs.saving import choose_voices, write_export
from fourop.ui.kit.dialogs import Option, Picker, Reader, confirm
from fourop.ui.kit.paths import ask_path, confirm_replacing, short_path
from fourop.ui.kit.work import Job
from fourop.ui.page import Page
from fourop.ui.pages.browsing import Browsing

_RATES = (
    Option(RATES[1], "33.3 kHz", "the usual"),
    Option(RATES[0], "16.7 kHz", "longer waves, but duller"),
    Option(RATES[2], "50 kHz", "the brightest; shorter waves"),
)


async def export_waves(page: Page) -> None:
    context = page.context
    name, (entry,) = await choose_voices(page, "Export as TX16W waves", several=False)
    routes = (
        Option(_write, "To a folder", "to copy to a 720 KB disk"),
        Option(_send, "Over MIDI", "takes some minutes"),
        Option(_write_image, "To a disk image", "for a floppy emulator"),
    )
    deliver = await Picker(f"Where the TX16W waves of {name} go", routes)
    rate = await Picker("Sample rate", _RATES)
    await deliver(context, entry.voice, Recipe(rate=rate))


async def _write(context: Context, voice: Voice, recipe: Recipe) -> None:
    offer = short_path(working_folder() / f"{safe_name(voice.name)}-tx16w")
    folder = await ask_path("Export to the folder:", offer)
    if names_image(folder):
        await _fill_image(context, voice, recipe, folder)
        return
    wave_set = await _sampling(voice, recipe)
    await write_export(folder, wave_set.files())
    context.shared(Browsing).export_folder = folder
    await context.pages.open(folder)
    await _report(context, "Wrote", wave_set, folder_warnings(wave_set, folder))


async def _write_image(context: Context, voice: Voice, recipe: Recipe) -> None:
    offer = short_path(working_folder() / f"{safe_name(voice.name)}.img")
    path = await ask_path("Export to the disk image:", offer, ".img")
    await _fill_image(context, voice, recipe, path)


async def _fill_image(context: Context, voice: Voice, recipe: Recipe, path: Path) -> None:
    check_image_path(path)
    await confirm_replacing(path)
    wave_set = await _sampling(voice, recipe)
    warnings = await Job("Saving", lambda _: write_image(wave_set, path))
    await context.pages.open(path)
    await _report(context, "Wrote", wave_set, warnings)


async def _send(context: Context, voice: Voice, recipe: Recipe) -> None:
    link = await sampler_link(context)
    places = [Option(first, place(first, recipe.count).capitalize()) for first in recipe.starts]
    first = await Picker("Where in the sampler (the numbering is experimental)", places)
    wave_set = await _sampling(voice, replace(recipe, first=first))
    await confirm("Send to the sampler?", f"{cost_of_sending(wave_set)} Go on?")
    warnings = await Transfer("Sending", partial(send_set, link, wave_set, sampler_device()))
    await _report(context, "Sent", wave_set, warnings)


def _sampling(voice: Voice, recipe: Recipe) -> Job[WaveSet]:
    return Job("Exporting", partial(sample_voice, voice, safe_name(voice.name), recipe))


async def _report(context: Context, verb: str, wave_set: WaveSet, warnings: list[str]) -> None:
    """The message comes last, because the next key clears it."""
    heading, *rows = wave_set.key_map()
    await Reader("Set these keys on the sampler", [(heading, ""), *(("", row) for row in rows)])
    context.say(f"{verb} {wave_set.summary}.")
    for warning in warnings:
        context.warn(warning)
