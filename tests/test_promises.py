"""Whatever scripts and config files could use in the first release is still there.

`promises.json` is what `tests/support/public.py` printed for that release (6292c88). Add to it at
a later release, and never take anything out.
"""

import json
import shutil
from pathlib import Path

import pytest

from tests.support import needs, nitro_files, public, tx16w_disk, tx16w_dumps

PROMISED = json.loads(Path(__file__).with_name("promises.json").read_text("utf-8"))


@pytest.fixture
def files(tmp_path, monkeypatch):
    """One file of each kind that has JSON fields of its own."""
    shutil.copytree(needs.data("../cases/released/banks"), tmp_path / "voices")
    for path in (tmp_path / "voices").iterdir():
        shutil.copy(path, tmp_path)
    for name in ("midi/mary.mid", "scala/12tet.scl", "scala/piano.kbm"):
        shutil.copy(needs.data(name), tmp_path)
    shutil.copy(needs.data("sds/akwf1_16bit_44k.sds"), tmp_path / "sample.sds")
    nitro_files.write_kit(tmp_path)
    tx16w_disk.write_disk(tmp_path / "disk")
    (tmp_path / "kit.sbnk").write_bytes(nitro_files.KIT_SBNK)
    (tmp_path / "game.sdat").write_bytes(nitro_files.game({"KIT": (nitro_files.KIT_SBNK, [])}, []))
    (tmp_path / "short.swav").write_bytes(nitro_files.SHORT_SWAV)
    (tmp_path / "tx16w.syx").write_bytes(tx16w_dumps.EVERYTHING)
    monkeypatch.chdir(tmp_path)


def broken(subject, source):
    """For each topic, what has gone and what has become required."""
    today, faults = public.gathered(source), {}
    topics = [topic for topic in PROMISED if topic.split()[0] == subject]
    assert topics
    for topic in topics:
        then, now = set(PROMISED[topic].split()), today.get(topic)
        if now is None:
            faults[topic] = "gone"
            continue
        gone = {word for word in then - now if not word.startswith(public.REQUIRED)}
        required = {word for word in now - then if word.startswith(public.REQUIRED)}
        if gone or required:
            faults[topic] = sorted(gone | required)
    return faults


def test_the_api_keeps_its_names_and_signatures():
    assert broken("api", public.api_words) == {}


def test_the_commands_keep_their_flags_and_arguments():
    assert broken("fourop", public.command_words) == {}


def test_json_keeps_its_fields(files):
    assert broken("json", public.json_words) == {}


def test_actions_keep_their_ids():
    assert broken("actions", public.action_words) == {}
