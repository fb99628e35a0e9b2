"""The pan effect. It moves nothing: it lowers the instruments that are on one output alone."""

from collections.abc import Iterable

from fourop.sound.chip.registers import LOG, stretched
from fourop.sound.firmware.channels import Part
from fourop.sound.firmware.tables import PAN_DEPTHS
from fourop.tx81z.setup import Effects

LFO, _VELOCITY = 0, 1
_CENTRE = 128
_I_ALONE, _II_ALONE = (True, False), (False, True)


class Pan:
    """There is one position, 0-255, for the whole unit."""

    def __init__(self) -> None:
        self._played = _CENTRE
        self._depth = PAN_DEPTHS[-1]

    def press(self, key: int, velocity: int, effects: Effects) -> None:
        """Only a key that goes down while no other is should be passed on."""
        self._played = 2 * (velocity if effects["pan.select"] == _VELOCITY else key)

    def follow_volumes(self, parts: Iterable[Part]) -> bool:
        """Whether the depth, which goes by the quietest panned instrument, has changed."""
        panned = (part for part in parts if part.instrument.outputs in (_I_ALONE, _II_ALONE))
        quietest = min((part.volume for part in panned), default=255)
        before, self._depth = self._depth, PAN_DEPTHS[255 - LOG[quietest]]
        return self._depth != before

    def attenuation(self, outputs: tuple[bool, bool], phase: int, effects: Effects) -> int:
        """In half steps. `phase` is that of the first instrument's LFO."""
        if outputs not in (_I_ALONE, _II_ALONE):
            return 0
        reach = stretched(effects["pan.range"])
        if effects["pan.select"] == LFO:
            angle = (phase >> 8) - 63 & 255
            position = 2 * min(angle, 255 - angle)
        else:
            position, reach = _spread(self._played, reach), min(256, 4 * reach)
        loss = (position * self._depth >> 8) * reach >> 8
        if (outputs == _I_ALONE) == bool(effects["pan.direction"]):
            loss = (self._depth * reach >> 8) - loss
        return LOG[255 - loss]


def _spread(position: int, reach: int) -> int:
    """A range above 25 pushes positions out from the centre."""
    distance = abs(position - _CENTRE) * max(64, reach) >> 6
    return min(255, _CENTRE + distance) if position >= _CENTRE else max(0, _CENTRE - distance)
