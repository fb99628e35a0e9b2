"""The words in a MIDI file: its title, its annotation and the names of its tracks."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from fourop.core.midi import starts_note
from fourop.core.smf import META, Event
from fourop.core.text import Encoding, decode, printable

TEXT, COPYRIGHT, TRACK_NAME, INSTRUMENT_NAME = (bytes([META, kind]) for kind in (1, 2, 3, 4))

_MOST_ANNOTATION = 8
_PLACEHOLDER = re.compile(
    r"(?i)[\W\d_]*((untitled|unnamed|no ?name|new|midi|ch(annel)?|staff|seq(uence)?|song|part"
    r"|track|trk|spur|spår|piste|pista|traccia|トラック|tempo|conductor|control|master|meta"
    r"|set ?up|system|words|lyrics|soft karaoke)[\W\d_]*)*"
)
"""What a sequencer calls a track that nobody has named."""
_EXPORTED = re.compile(r"^Voice [1-8]( |$)")
"""How a track's name begins in an exported Lyra song."""
# Western text may be valid Shift-JIS too, but then gives rare kanji, or lone ones inside words.
_JAPANESE = re.compile(r"[\u3000-\u30ff\uff01-\uff5e]|[\uff66-\uff9f]{3}|漢漢|(?<!\w)漢(?!\w)")
_COMMON_KANJI_LEADS = range(0x88, 0xA0)


def title_of(tracks: Sequence[Sequence[Event]]) -> str:
    """Empty if there is none. A karaoke file gives it as the first text that begins with @T."""
    for track in tracks:
        texts = _lines(event for event in track if event.message.startswith(TEXT + b"@T"))
        if title := next(filter(None, (text[2:].strip() for text in texts)), ""):
            return title
    names = _names(tracks[0]) if tracks else []
    # Where the first track is one player among others, a lone name is that player's.
    players = [track for track in tracks if note_channels(track)]
    if len(names) == 1 and players[1:] and players[0] is tracks[0] and _names(players[1]):
        return ""
    return names[0] if names else ""


def annotation_of(events: Sequence[Event]) -> tuple[str, ...]:
    """Karaoke's titles and information are kept, but not its other tags or its lyrics."""
    lines = opening_texts(events, TEXT, COPYRIGHT)
    if any(line.startswith(("@K", "@T")) for line in lines):
        kept = (line for line in lines if not re.match(r"@[^TI]|[\\/]", line))
        lines = [re.sub("^@. *", "", line) for line in kept]
    return tuple(lines[:_MOST_ANNOTATION])


def track_names(tracks: Sequence[Sequence[Event]]) -> dict[int, str]:
    """For each channel, the name of the first track that has a name and plays on it."""
    title = title_of(tracks)
    found: dict[int, str] = {}
    for track in reversed(tracks):
        if names := [name for name in _names(track) if name != title]:
            found |= dict.fromkeys(note_channels(track), _EXPORTED.sub("", names[0]))
    return found


def note_channels(events: Iterable[Event]) -> set[int]:
    return {event.message[0] & 15 for event in events if starts_note(event.message)}


def opening_texts(events: Sequence[Event], *kinds: bytes) -> list[str]:
    """Only those at the very start: later ones are lyrics and cues."""
    return _lines(e for e in events if e.tick == 0 and e.message.startswith(kinds))


def _names(track: Sequence[Event]) -> list[str]:
    return [name for name in opening_texts(track, TRACK_NAME) if not _PLACEHOLDER.fullmatch(name)]


def _lines(events: Iterable[Event]) -> list[str]:
    texts = (_decode(event.message[2:].rstrip(b"\0")) for event in events)
    return [printable(line).strip() for text in texts for line in text.splitlines() if line.strip()]


def _decode(data: bytes) -> str:
    """A MIDI file does not say how its text is encoded."""
    if Encoding.of(data).codec == "cp1252":
        with suppress(UnicodeError):
            text = data.decode("cp932")
            shape = ("漢" if c.encode("cp932")[0] in _COMMON_KANJI_LEADS else c for c in text)
            if _JAPANESE.search("".join(shape)):
                return text
    return decode(data)
