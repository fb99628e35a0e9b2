"""How much the sampler holds, and at what rates."""

WAVES = 64
KEYS = range(13, 109)
"""Those that a voice can cover."""
RATES = (100_000 / 6, 100_000 / 3, 50_000.0)
DISK_RATES = (33_310.0, 44_175.0, 49_966.0)
"""Also found on library disks. A wave stays at one of these, but is moved only to `RATES`."""


def nominal(rate: float) -> float:
    """WAV and AIFF files hold whole hertz, so 33333 stands for 33,333.3. Other rates are kept."""
    return next((each for each in RATES if abs(each - rate) < 1), rate)
