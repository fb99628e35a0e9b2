import signal

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

pytest_plugins = [
    "tests.support.fixtures",
    "tests.support.editor_fixtures",
    "tests.support.markers",
]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=10)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whatever modules are loaded, so that examples would
# differ with each edit and each worker.
if hasattr(providers, "_get_local_constants"):
    providers._get_local_constants = providers.Constants

# A run in a script's background ignores Ctrl-C, and so would the programs that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keeps every test away from the real settings, state and cache."""
    folder = tmp_path_factory.mktemp("home")
    for name in ("CONFIG", "DATA", "STATE", "CACHE"):
        monkeypatch.setenv(f"XDG_{name}_HOME", str(folder / name.lower()))
    monkeypatch.setenv("FOUROP_AUDIO", "off")
    return folder
