"""Asking before voices that damage may have garbled are used."""

from collections.abc import Iterable

from fourop.formats.contents import Entry, doubt_about
from fourop.ui.kit.dialogs import confirm


async def confirm_doubtful(entries: Iterable[Entry], verb: str = "Use") -> None:
    """Return only if all are clean, or the user agrees to use them anyway."""
    if doubt := doubt_about(entries):
        await confirm("Damaged file", f"{doubt} {verb} anyway?", surprise=True)
