"""Finding voices in a tree of folders and zip files."""

from fourop.library.index.catalogue import Hit
from fourop.library.index.index import Index

__all__ = ["Hit", "Index"]
