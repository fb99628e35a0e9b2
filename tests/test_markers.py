from fnmatch import filter

from tests.support.markers import SERIAL, SLOW
from tests.support.needs import ROOT


def test_no_test_has_lost_its_mark_by_moving():
    paths = [
        path.relative_to(ROOT / "tests").as_posix() for path in ROOT.glob("tests/**/test_*.py")
    ]
    assert [pattern for pattern in (SERIAL + SLOW).split() if not filter(paths, pattern)] == []
