"""The chunks that WAV and AIFF files are made of, and the loop and root key kept in them.

libsndfile decodes the samples, but soundfile gives no access to loops, and libsndfile trusts
lengths that real programs get wrong. So it is handed a tidy copy of the two chunks that it needs.
"""

import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from fourop.core.errors import FormatError
from fourop.core.midi import MIDDLE_C

_MOST_CHUNKS = _MOST_MARKERS = 10_000
_NAME = re.compile(rb"[A-Za-z_][ -~]{3}")
# A program that writes to a pipe cannot go back for the length, and puts a huge one or none.
_STREAMED_FROM = 0x7F00_0000
_BOTH_WAYS = 2
"""The only loop in an AIFF that does not just run forwards."""


class Markers(NamedTuple):
    loop: tuple[int, int] | None = None
    """The first sample of the loop, and the one after its last."""
    root: int | None = None
    forwards: bool = True


@dataclass(frozen=True)
class Container:
    magic: bytes
    form: bytes
    chunks: Mapping[bytes, bytes]
    cut_off: bool = False

    @classmethod
    def read(cls, data: bytes) -> Self:
        magic, form = data[:4], data[8:12]
        is_wav = magic in (b"RIFF", b"RIFX", b"RF64") and form == b"WAVE"
        if not is_wav and not (magic == b"FORM" and form in (b"AIFF", b"AIFC")):
            raise FormatError("This is not a WAV or AIFF file: save it as one of those.")
        empty = cls(magic.replace(b"RF64", b"RIFF"), form, {})
        chunks: dict[bytes, bytes] = {}
        cut_off = False
        for name, start, size in empty._walk(data):
            chunks.setdefault(name, data[start : start + size])
            cut_off |= name == empty._sound and len(data) - start < size < _STREAMED_FROM
        return replace(empty, chunks=chunks, cut_off=cut_off)

    def to_bytes(self) -> bytes:
        parts = [self.form]
        for name, body in self.chunks.items():
            parts += [name, self._length(len(body)), body, bytes(len(body) % 2)]
        return b"".join([self.magic, self._length(sum(map(len, parts))), *parts])

    def sound_only(self) -> Self:
        names = (b"COMM" if self._is_aiff else b"fmt ", self._sound)
        if not all(name in self.chunks for name in names):
            raise FormatError("The file is damaged or cut off before its sound: save it again.")
        return replace(self, chunks={name: self.chunks[name] for name in names})

    def with_length(self, frames: int, size: int) -> Self:
        """libsndfile counts an AIFF's byte of padding as sound, which adds a sample at 8 bits."""
        if not self._is_aiff:
            return self
        common, sound = self.chunks[b"COMM"], self.chunks[b"SSND"]
        exact = {
            b"COMM": common[:2] + self._length(frames) + common[6:],
            b"SSND": sound[: 8 + size],
        }
        return replace(self, chunks={**self.chunks, **exact})

    def markers(self) -> Markers:
        """Damaged markers count as none: the sound is still worth having."""
        try:
            return self._aiff_markers() if self._is_aiff else self._wav_markers()
        except (KeyError, struct.error):
            return Markers()

    def with_markers(self, markers: Markers, rate: float) -> Self:
        if markers == Markers():
            return self
        root = MIDDLE_C if markers.root is None else markers.root
        loop = markers.loop
        added = _aiff_chunks(loop, root) if self._is_aiff else _wav_chunks(loop, root, rate)
        return replace(self, chunks={**self.chunks, **added})

    @property
    def _is_aiff(self) -> bool:
        return self.magic == b"FORM"

    @property
    def _sound(self) -> bytes:
        return b"SSND" if self._is_aiff else b"data"

    @property
    def _order(self) -> str:
        return "<" if self.magic == b"RIFF" else ">"

    def _length(self, length: int) -> bytes:
        return struct.pack(f"{self._order}I", length)

    def _walk(self, data: bytes) -> Iterator[tuple[bytes, int, int]]:
        """The name, start and size of each chunk."""
        at, long_size = 12, 0
        for _ in range(_MOST_CHUNKS):
            if at + 8 > len(data):
                return
            name, size = struct.unpack_from(f"{self._order}4sI", data, at)
            start = at + 8
            if name == b"ds64":
                long_size = int.from_bytes(data[start + 8 : start + 16], "little")
            elif name == self._sound:
                size = long_size or size
                is_empty = size <= (8 if self._is_aiff else 0)
                if is_empty and not self._starts_chunk(data, start + size):
                    size = len(data) - start
            yield name, start, size
            at = start + size
            # An odd chunk should be followed by a byte of padding, which some programs forget.
            if size % 2 and not self._starts_chunk(data, at):
                at += 1

    def _starts_chunk(self, data: bytes, at: int) -> bool:
        if at + 8 > len(data) or not _NAME.match(data, at):
            return False
        name, size = struct.unpack_from(f"{self._order}4sI", data, at)
        return bool(name == self._sound or at + 8 + size <= len(data))

    def _wav_markers(self) -> Markers:
        if b"smpl" not in self.chunks:
            return Markers(root=struct.unpack_from("B", self.chunks[b"inst"])[0])
        sampler = self.chunks[b"smpl"]
        root, loops = struct.unpack_from(f"{self._order}12xI12xI", sampler)
        if not loops:
            return Markers(root=root)
        direction, first, last = struct.unpack_from(f"{self._order}40x3I", sampler)
        # 1 is both ways and 2 is backwards. Higher types are makers' own, such as FL Studio's.
        forwards = direction not in (1, 2)
        # A loop from 0 to 0 is how some programs write none.
        return Markers((first, last + 1) if last > first else None, root, forwards)

    def _aiff_markers(self) -> Markers:
        root, *loops = struct.unpack_from(">B7x6H", self.chunks[b"INST"])
        marks = list(_marks(self.chunks.get(b"MARK", b"")))
        places = dict(marks)
        for mode, start, end in (loops[:3], loops[3:]):  # The sustain loop, then the release loop.
            if mode and start in places and end in places:
                return Markers((places[start], places[end]), root, mode != _BOTH_WAYS)
            if mode and len(marks) == 2:  # SoX misnumbers its two markers.
                return Markers((marks[0][1], marks[1][1]), root, mode != _BOTH_WAYS)
        return Markers(root=root)


def _marks(chunk: bytes) -> Iterator[tuple[int, int]]:
    """Each marker's number and place. The count before them is ignored: SoX halves it."""
    at = 2
    for _ in range(_MOST_MARKERS):
        if at + 7 > len(chunk):
            return
        number, place, name_length = struct.unpack_from(">HIB", chunk, at)
        yield number, place
        at += 7 + (name_length | 1)


def _wav_chunks(loop: tuple[int, int] | None, root: int, rate: float) -> dict[bytes, bytes]:
    header = struct.pack("<8x2I12xI4x", round(1e9 / rate), root, loop is not None)
    return {b"smpl": header + (struct.pack("<8x2I8x", loop[0], loop[1] - 1) if loop else b"")}


def _aiff_chunks(loop: tuple[int, int] | None, root: int) -> dict[bytes, bytes]:
    keys_and_velocities = (0, 127, 1, 127)
    sustain = (1, 1, 2) if loop else (0, 0, 0)
    instrument = {b"INST": struct.pack(">Bx4B2x3H6x", root, *keys_and_velocities, *sustain)}
    if not loop:
        return instrument
    marks = struct.pack(">HHI6pHI4p", 2, 1, loop[0], b"start", 2, loop[1], b"end")
    return {b"MARK": marks, **instrument}
