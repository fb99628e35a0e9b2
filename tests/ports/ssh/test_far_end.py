"""`fourop serve` over a pair of pipes, given what no fourop would send."""

import json
import struct
import subprocess
import sys
from random import Random

import pytest

from fourop.ports.ssh.line import GREETING, Kind

CALLER = "0" * 32


def frame(kind, payload):
    return struct.pack(">BI", kind, len(payload)) + payload


def words(**request):
    return frame(Kind.WORDS, json.dumps(request).encode())


def served(data):
    """Its input stays open, so that only what it was sent can end it."""
    command = [sys.executable, "-m", "fourop", "serve"]
    with subprocess.Popen(command, stdin=-1, stdout=-1, stderr=-1) as far:
        far.stdin.write(data)
        far.stdin.flush()
        said = far.stdout.read()
        assert (far.wait(20), far.stderr.read()) == (0, b"") and said.startswith(GREETING)
    return said


@pytest.mark.parametrize(
    ("data", "answer"),
    [
        (struct.pack(">BI", Kind.SEND, 1 << 30), b"not fourop's"),
        (Random(1).randbytes(300), b"not fourop's"),
        (frame(Kind.WORDS, b"[" * 100_000), b"not fourop's"),
        (frame(Kind.PING, b"x"), b"not fourop's"),
        (words(want="shell", command="ls"), b"cannot do that"),
        (words(want="midi", caller="../../x", virtual=True), b"not fourop's"),
        (words(want="midi", caller=CALLER, port=7), b"not fourop's"),
        (words(want="midi", caller=CALLER, virtual=True) + frame(Kind.SEND, bytes(40)), b"not f"),
    ],
    ids=lambda value: str(len(value)),
)
def test_nonsense_ends_it_with_a_reason(data, answer):
    assert answer in served(data)


def test_a_file_is_never_taken_for_a_port(tmp_path):
    (path := tmp_path / "notes").write_text("mine")
    assert b"not a MIDI device" in served(words(want="midi", caller=CALLER, port=str(path)))
    assert path.read_text() == "mine"
