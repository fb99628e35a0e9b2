"""What the commands' arguments have in common."""

from pathlib import Path

import click

PATH = click.Path(path_type=Path, readable=False)
"""Unchecked, because reading or writing it gives a better message than click would."""
