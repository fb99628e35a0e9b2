"""The rigs that are slow to set up, made once for the whole run."""

import pytest

from tests.support import installing
from tests.support.jack import environment, jack_server


@pytest.fixture(scope="session")
def jack():
    """The name of a running JACK server, which ports and child processes use by default."""
    with jack_server() as name:
        yield name


@pytest.fixture(autouse=True)
def _no_jack_unless_asked(request, monkeypatch):
    if "jack" not in request.fixturenames:
        for name, value in environment("fourop-test-absent").items():
            monkeypatch.setenv(name, value)


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The `fourop` program, installed from a wheel."""
    wheel = installing.build_wheel(tmp_path_factory.mktemp("wheel"))
    return installing.install(wheel, tmp_path_factory.mktemp("installed"))
