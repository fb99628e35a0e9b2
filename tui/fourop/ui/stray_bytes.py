"""Surviving input that is not UTF-8, such as an accented letter from a Latin-1 terminal."""

import codecs
import sys
from functools import partial


def ignore_stray_bytes() -> None:
    """Textual's driver decodes strictly, dies at the first bad byte and has no option for it."""
    if sys.platform != "win32":
        from textual.drivers import linux_driver

        vars(linux_driver)["getincrementaldecoder"] = lambda encoding: partial(
            codecs.getincrementaldecoder(encoding), "ignore"
        )
