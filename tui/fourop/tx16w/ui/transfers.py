"""Reaching a TX16W from the editor, and sending and receiving its waves."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from fourop.core.errors import LinkError, ParameterError
from fourop.formats.waves import check_wave_path, encode_wave, open_wave
from fourop.link.link import Link
from fourop.ports.names import match_port, stable_name
from fourop.sound.audio.waves import Wave
from fourop.storage.files import write_file
from fourop.transfers.connection import Connection
from fourop.transfers.conversations import require_two_way
from fourop.tx16w.capacity import WAVES
from fourop.tx16w.transfers.connection import (
    LAST_NUMBER,
    number_warning,
    open_sampler,
    remember_sampler,
    remembered_sampler,
    usual_number,
)
from fourop.tx16w.transfers.samples import UNCONFIRMED, receive_sample, send_sample
from fourop.tx16w.waves.wave_file import fitted
from fourop.ui.context import Context
from fourop.ui.dialogs.ports import ask_ports
from fourop.ui.kit.dialogs import Option, Picker, Prompt, confirm
from fourop.ui.kit.paths import ask_new_path, short_path
from fourop.ui.kit.work import Job, Work
from fourop.ui.pages.files import FilesPage

T = TypeVar("T")


class Transfer(Job[T]):
    """A job that may take minutes, so the editor stops it on closing instead of waiting."""

    def wait(self) -> None:
        self.cancel()
        super().wait()


class _Sampler:
    def __init__(self, context: Context) -> None:
        self.link: Link | None = None


async def sampler_link(context: Context) -> Link:
    """It stays open. Do not close it: it may be the TX81Z's too."""
    link = context.shared(_Sampler).link
    if link and not link.failure and link.port_present():
        return link
    if (remembered := remembered_sampler()).wants_port:
        try:
            return await _connect(context, remembered)
        except LinkError:
            context.warn(f"The sampler's port, {remembered.output}, cannot be opened.")
    return await choose_sampler(context)


def sampler_device() -> int:
    """0-15. Ask after `sampler_link`, which is when it may be chosen."""
    return remembered_sampler().channel or 0


async def choose_sampler(context: Context) -> Link:
    ports = await ask_ports(context, "sampler")
    devices = [Option(n, f"Device {n + 1}", "" if n else "also for 'all'") for n in range(16)]
    device = await Picker("The sampler's device number", devices, sampler_device())
    link = await _connect(context, chosen := replace(ports, channel=device))
    remember_sampler(chosen)
    context.say(f"The sampler is device {device + 1} on {link.name}.")
    return link


async def choose_ports(page: FilesPage) -> None:
    await choose_sampler(page.context)


async def send_wave(context: Context, path: Path) -> None:
    wave = await Work("Converting the wave", partial(_fitted, path))

    link = await sampler_link(context)
    label = "Replace the sampler's sample number (from 0): "
    number = await Prompt(label, _sample_number, str(usual_number(path)))
    await _confirm_number(number)
    confirmed = await Transfer(
        "Sending", partial(send_sample, link, wave, number, sampler_device())
    )
    context.say(f"Sent {path.name} as sample {number}{', confirmed' * confirmed}.")
    for warning in wave.warnings if confirmed else (UNCONFIRMED, *wave.warnings):
        context.warn(warning)


async def receive_wave(page: FilesPage) -> None:
    context, folder = page.context, page.browsing.folder
    link = await sampler_link(context)
    require_two_way(link)
    label = "Sample number (from 0), or none to wait for a dump: "
    number = await Prompt(label, lambda text: _sample_number(text) if text.strip() else None)
    await _confirm_number(number)
    name = "sample.wav" if number is None else f"sample-{number}.wav"
    path = await ask_new_path("Save as:", short_path(folder / name))
    check_wave_path(path)
    wave = await Transfer("Receiving", partial(receive_sample, link, number, sampler_device()))
    encoded = encode_wave(wave, path.suffix)
    write_file(path, encoded.data)
    context.say(f"Saved {short_path(path)}.")
    for warning in encoded.warnings:
        context.warn(warning)
    page.reveal(path)


def _fitted(path: Path) -> Wave:
    return fitted(open_wave(path))


def _sample_number(text: str) -> int:
    digits = text.strip()
    if not (digits.isdecimal() and int(digits) <= LAST_NUMBER):
        raise ParameterError(f"Type a number from 0 to {WAVES - 1}: a TX16W has {WAVES} waves.")
    return int(digits)


async def _confirm_number(number: int | None) -> None:
    if warning := number_warning(number):
        await confirm("No such wave?", f"{warning} Go on?")


async def _connect(context: Context, wanted: Connection) -> Link:
    """Some systems let a port be opened only once, so one that the TX81Z has is shared."""
    _disconnect(context)
    unit, its = context.session.link, context.connection
    same_machine = (wanted.ssh or "") == (its.ssh or "")
    same_output = (
        same_machine
        and not unit.lost
        and bool(wanted.output and match_port(wanted.output, [unit.name]))
    )
    its_input = stable_name(its.input or its.port or "").casefold()
    same_input = not wanted.input or (unit.two_way and its_input in wanted.input.casefold())
    if same_output and same_input:
        link = unit
    else:
        opener = partial(open_sampler, wanted, unit if same_output else None)
        link = await Work("Opening the sampler's port", opener)
    context.shared(_Sampler).link = link
    # The TX81Z may be about to move to this very port.
    unit.before_close.append(partial(_disconnect, context))
    return link


def _disconnect(context: Context) -> None:
    link, context.shared(_Sampler).link = context.shared(_Sampler).link, None
    if link and link is not context.session.link:
        link.close()
