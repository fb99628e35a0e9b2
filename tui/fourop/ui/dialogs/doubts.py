"""Asking before voices that damage may have garbled are used."""

from collections.abc import Iterable
from typing import Any

from fourop.editing.document import Source
from fourop.editing.session import Session
from fourop.formats.contents import Entry, doubt_about
from fourop.tx81z.voice import Voice
from fourop.ui.kit.dialogs import confirm


async def confirm_doubtful(entries: Iterable[Entry], verb: str = "Use") -> None:
    """Return only if all are clean, or the user agrees to use them anyway."""
    if doubt := doubt_about(entries):
        await confirm("Damaged file", f"{doubt} {verb} anyway?", surprise=True)


async def confirm_source(source: Source[Any], verb: str) -> None:
    """The same for a voice or performance that is being opened or edited."""
    if source.doubt:
        text = f"{source.label} may be damaged. {source.doubt} {verb} anyway?"
        await confirm("Damaged file", text, surprise=True)


async def open_voice(session: Session, source: Source[Voice]) -> None:
    """Opening a voice sends it to the edit buffer."""
    await confirm_source(source, "Open and send it")
    session.open_voice(source)


def audition_if_clean(session: Session, entry: Entry) -> None:
    """Moving the cursor asks nothing, so it sends nothing doubtful."""
    if entry.doubt:
        session.end_trial()
    else:
        session.audition(entry.voice)
