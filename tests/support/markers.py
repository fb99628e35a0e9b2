"""Marks the `serial` and `slow` tests, by what they use and where they are."""

from fnmatch import fnmatch

import pytest

# They go by the real clock, so they need the processor to themselves. All are slow too.
SERIAL_FIXTURES = {"jack", "studio"}
SERIAL = """
    alsa/* ports/test_ports.py ports/test_raw.py editing/test_killed_saves.py
    test_end_to_end.py test_listening.py test_over_ssh.py test_remote.py test_terminals.py
    cli/test_play.py cli/test_press_and_simulate.py tx16w/cli/test_dumps.py
    tx16w/cli/test_transfer.py ui/pages/test_song.py ui/shell/test_midi_faults.py
    ui/shell/test_owner.py ui/dialogs/test_key_release.py ui/dialogs/test_ports.py
    ui/dialogs/test_piano_and_view.py ui/shell/test_recovery.py ui/shell/test_typing_ahead.py
"""
SLOW_FIXTURES = {"installed"}
SLOW = """
    ports/ssh/test_far_end.py cli/test_convert_to.py cli/test_match.py design/matching/*
    test_bad_input.py test_packaging.py *timbre* cli/test_broken_settings.py cli/test_find.py
    cli/test_render.py link/test_load.py link/test_pacer.py unit/test_sequences.py
    transfers/test_owner.py transfers/test_storing.py transfers/test_sync.py
    sound/chip/test_against_ymfm.py sound/test_multisample.py nitro/compiled/test_sbnk.py
    design/conversion/test_conversion_batch.py
    design/conversion/test_to_tx81z.py design/conversion/test_to_dx7.py
    nitro/sound/* nitro/ui/* tx16w/transfers/* tx16w/ui/* tx16w/waves/test_from_voice.py
    ui/dialogs/test_safe_saves.py ui/pages/test_banks.py ui/pages/test_search.py
    ui/pages/test_dx7.py
    ui/pages/test_match.py ui/pages/test_unit_pages.py ui/shell/* ui/test_snapshots.py
"""


@pytest.hookimpl(tryfirst=True)  # Before -m chooses among them.
def pytest_collection_modifyitems(items):
    for item in items:
        if _matches(item, SERIAL_FIXTURES, SERIAL):
            item.add_marker("serial")
        if item.get_closest_marker("serial") or _matches(item, SLOW_FIXTURES, SLOW):
            item.add_marker("slow")


def _matches(item, fixtures, patterns):
    path = item.nodeid.partition("::")[0].removeprefix("tests/")
    return bool(fixtures & {*item.fixturenames}) or any(fnmatch(path, p) for p in patterns.split())
