"""Putting voices in order of their distance from one. Importing this loads numpy."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fourop.library.catalogue import Catalogue
from fourop.tx81z.voice import Voice


def distances(catalogue: Catalogue, voice: Voice) -> NDArray[np.uint16]:
    """By parameters: 0 only for the same sound."""
    total = np.zeros(catalogue.voices.count, np.uint16)
    for costs in catalogue.sounds.differences(voice):
        total += np.frombuffer(costs, np.uint8)
    return total


def lowest_first(numbers: NDArray[Any]) -> Sequence[int]:
    """The rows, with equals in their own order."""
    return np.argsort(numbers, kind="stable").data
