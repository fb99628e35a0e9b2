"""Finding voices in a tree of folders and zip files."""

from fourop.library.index.catalogue import Hit
from fourop.library.index.index import Index
from fourop.library.index.searching import Ranking

__all__ = ["Hit", "Index", "Ranking"]
