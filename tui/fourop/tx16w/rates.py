"""How a wave file gives its sample rate: by markers, and by a code that real disks often lack.

The markers are the spare seven bits of each of the two lengths. Together they seem to be a signed
pitch, at 1,024 to the octave above 25 kHz. That rule is inferred: it fits every published value.
"""

from fourop.tx16w.capacity import DISK_RATES, RATES

_CODE, _HIGH, _LOW = 23, 26, 29
_CODES = dict(zip((3, 1, 2), RATES, strict=True))
_PITCHES = dict(zip((*RATES, *DISK_RATES), (-599, 425, 1024, 424, 841, 1023), strict=True))
# The one survey of real disks goes by the low marker alone, and gives the high one as 3.
_KNOWN = {pitch: rate for rate, pitch in _PITCHES.items()} | {
    3 << 7 | _PITCHES[rate] & 127: rate for rate in DISK_RATES
}
_OCTAVE, _BASE_RATE = 1024, 25_000


def has_known_markers(header: bytes) -> bool:
    return len(header) > _LOW and _pitch(header) in _KNOWN


def read_rate(header: bytes) -> tuple[float, list[str]]:
    """With a warning for any doubt."""
    pitch, coded = _pitch(header), _CODES.get(header[_CODE])
    if rate := _KNOWN.get(pitch):
        if coded and not _agree(coded, rate):
            return rate, [f"Read at {rate:,.0f} Hz, though the rate code says {coded:,.0f}."]
        return rate, []
    if 0 < abs(pitch) <= _OCTAVE:  # Zero may be only a program that wrote no markers.
        rate = int(_BASE_RATE * 2 ** (pitch / _OCTAVE))
        return rate, [f"The rate is an unusual one, inferred to be {rate:,} Hz: check the pitch."]
    if coded:
        return coded, []
    return RATES[1], [f"The file gives no known sample rate, so {RATES[1]:,.0f} Hz is assumed."]


def rate_code(rate: float) -> int:
    """0 if none is near."""
    return next((code for code, coded in _CODES.items() if _agree(coded, rate)), 0)


def rate_markers(rate: float) -> tuple[int, int]:
    """As they lie in the last byte of each length."""
    high, low = divmod(_PITCHES[rate], 128)
    return high << 1 & 0xFF, low << 1


def _pitch(header: bytes) -> int:
    high = int.from_bytes(header[_HIGH : _HIGH + 1], signed=True) >> 1
    return high << 7 | header[_LOW] >> 1


def _agree(one: float, other: float) -> bool:
    return abs(one / other - 1) < 0.01
