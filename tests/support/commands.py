"""Running a command in this process."""

from click.testing import CliRunner

from fourop.cli import fourop


def run(line, *paths, status=0):
    result = CliRunner().invoke(fourop, [*line.split(), *map(str, paths)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result
