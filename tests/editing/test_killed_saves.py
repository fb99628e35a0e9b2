import os
import random
import signal
import time
from itertools import cycle

import pytest

from fourop.editing.document import Document
from fourop.editing.voice_files import save_into, source_of
from fourop.formats.contents import open_contents
from fourop.storage.locations import demo_folder


def save_for_ever(path, started):
    document = Document(None)
    document.open(source_of(path, open_contents(path), 0))
    for level in cycle((10, 20)):
        document.change(document.value.set("op1.out", level), "a test")
        os.write(started, b".")
        save_into(document, path, 0, document.source.saved)


@pytest.mark.parametrize("linked", [False, True])
def test_no_file_is_torn_by_200_kills_during_saves(tmp_path, linked):
    original = (demo_folder() / "voices.syx").read_bytes()
    path, chance, levels = tmp_path / "bank.syx", random.Random(6), set()
    path.write_bytes(original)
    for number in range(200):
        if linked:
            os.link(path, tmp_path / f"link{number}")
        waiting, started = os.pipe()
        if not (child := os.fork()):
            try:
                save_for_ever(path, started)
            finally:
                os._exit(1)
        os.close(started)
        for _ in range(chance.randint(1, 3)):
            os.read(waiting, 1)
        time.sleep(chance.uniform(0, 0.003))
        os.kill(child, signal.SIGKILL)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
        os.close(waiting)
        data = path.read_bytes()
        assert data[:43] + data[44:-2] == original[:43] + original[44:-2]
        assert sum(data[6:-1]) % 128 == 0
        levels.add(data[43])
    assert levels >= {10, 20}
