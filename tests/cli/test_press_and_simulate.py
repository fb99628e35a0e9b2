import shutil
import signal

import pytest
from click.testing import CliRunner

from fourop.cli import fourop
from fourop.formats.contents import open_contents
from fourop.tx81z.dumps import Kind
from tests.support import needs
from tests.support.simulator import PORT, simulator
from tests.support.units import as_transcribed, transcript

TO_CASSETTE = ["utility", *["next"] * 4, "inc"]


def run(*words):
    return CliRunner().invoke(fourop, [str(word) for word in words], catch_exceptions=False)


def test_a_trace_is_the_firmwares_transcript(tmp_path):
    file = shutil.copyfile(needs.data("unit/random_whole_unit.syx"), tmp_path / "unit.syx")
    steps = transcript("walk_2")
    result = run("press", "--trace", "--memory", file, *(step["press"] for step in steps))
    expected = ["|{}|{}|".format(*step["lcd"]) for step in steps]
    assert as_transcribed(result.stdout).splitlines() == expected


def test_runs_on_the_virtual_unit_continue():
    run("set", "--virtual", "feedback=5")
    assert run("press", "--virtual", "inc").stdout.endswith("|Feedback(OP4)= 6|\n")
    assert run("get", "--virtual", "feedback").stdout == "feedback=6\n"
    assert run("press", "--virtual", "--sync").stdout == "|pLAY SINGLE     |I01  GlassHarp  |\n"


def test_a_hazard_is_asked_about_before_anything_is_pressed():
    refused = run("press", "--virtual", *TO_CASSETTE, "inc")
    assert refused.exit_code and "cassette" in refused.stderr
    assert "PLAY SINGLE" in run("press", "--virtual").stdout
    assert "CASS" in run("press", "--virtual", "--yes", *TO_CASSETTE, "inc").stdout


def test_simulate_says_why_it_has_no_ports():
    needs.jack_ports()
    result = run("simulate", "--api", "jack")
    assert result.exit_code and "start jackd" in result.stderr


def test_a_blind_twin_is_synchronised_over_real_ports_and_remembered(jack):
    with simulator():
        blind = run("press", *PORT, "inc", "edit", "dec", "edit")
        assert "?" in blind.stdout and "--sync" in blind.stderr
        assert run("press", *PORT, "--sync").stdout == "|pLAY SINGLE     |I02  Nde5vsef/7 |\n"
        followed = run("press", *PORT, "edit", "next")
        assert (followed.stdout, followed.stderr) == ("|e1111  ALG3     |Feedback(OP4)= 7|\n", "")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_simulate_keeps_its_memory_and_stops_cleanly(jack, stop):
    with simulator(None, "--channel", 5) as process:
        assert run("get", *PORT, "system.receive").stdout == "system.receive=5\n"
        run("set", *PORT, "delay.level=12")
        process.send_signal(stop)
        assert process.wait(10) == 0
        dumps = {dump.kind: dump.data for dump in open_contents(process.memory).dumps}
        assert (dumps[Kind.EFFECTS][3], dumps[Kind.SYSTEM][1]) == (12, 0)
