"""What a benchmark's `measure()` yields."""

from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    value: float
    limit: float
    """The most that `value` may be."""
    unit: str
    detail: str = ""

    @property
    def missed(self):
        return self.value > self.limit

    def __str__(self):
        value = f"{round(self.value, 2):g} {self.unit}"
        verdict = "MISSED" if self.missed else "ok"
        line = f"{self.name:<32} {value:>12}  limit {self.limit:<6g} {verdict:<6} {self.detail}"
        return line.rstrip()
