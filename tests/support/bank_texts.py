"""The DS bank manual, and banks made up at random."""

from dataclasses import replace

from hypothesis import strategies as st

from fourop.nitro.banks.bank import DISABLE, Kind, Sound
from tests.support.needs import SHARED, lacking


def manual():
    path = SHARED / "reference/originals/nitro-bank-manual.txt"
    return path.read_text("utf-8") if path.exists() else lacking(f"needs {path}")


def meaning(bank):
    """What each program plays, without where the text says so."""
    return {
        program.number: replace(
            program, line=0, zones=tuple(zone._replace(line=0) for zone in program.zones)
        )
        for program in bank.programs
    }


keys = st.integers(0, 127)
_tail = {
    **dict.fromkeys(("root", "attack", "decay", "sustain", "pan"), keys),
    "release": keys | st.just(DISABLE),
}
sounds = st.one_of(
    st.builds(
        Sound,
        st.sampled_from([kind for kind in Kind if kind.sampled]),
        file=st.sampled_from(["a.wav", "aif/b;c, d.aiff", "../é.wav", "//host/x/表.wav"]),
        group=st.integers(0, 3),
        **_tail,
    ),
    st.builds(Sound, st.just(Kind.PSG), duty=st.integers(1, 7), **_tail),
    st.builds(Sound, st.just(Kind.NOISE), **_tail),
    st.just(Sound(Kind.NULL)),
)
