"""The numbers of a bank's text: decimal, hex, binary, bit sets and arithmetic."""

import operator
import re
from collections.abc import Callable, Mapping

from fourop.core.errors import ParameterError
from fourop.core.text import printable

BITS, DEEPEST = 64, 32

_TOKEN = re.compile(r"\w+|<<|>>|<=|>=|==|!=|\S")
_NUMBER = re.compile(r"0[xX](?P<hex>[0-9a-fA-F]+)|0[bB](?P<binary>[01]+)|(?P<decimal>[0-9]+)")
_BASES = {"hex": 16, "binary": 2, "decimal": 10}
_END = ""


def evaluate(text: str, names: Mapping[str, int] | None = None) -> int:
    """The value of `text`. A ParameterError says what is wrong with it, as a clause."""
    parser = _Parser(text, names or {})
    value = parser.expression()
    parser.expect(_END, "an operator or a comma")
    return value


def quoted(text: str) -> str:
    """A piece of a file, fit to go in a message."""
    return f"'{printable(text if len(text) <= 40 else text[:37] + '...')}'"


def _divide(left: int, right: int) -> int:
    if right == 0:
        raise ParameterError("it divides by zero")
    quotient = abs(left) // abs(right)
    return quotient if (left < 0) == (right < 0) else -quotient


def _bit(number: int, what: str) -> int:
    if not 0 <= number < BITS:
        raise ParameterError(f"{what} must be 0 to {BITS - 1}, not {number}")
    return number


def _bounded(value: int) -> int:
    if value.bit_length() > BITS:
        raise ParameterError(f"a number in it is over the limit of {BITS} bits")
    return value


# The manual's priorities: 1 binds tightest.
_OPERATORS: dict[str, tuple[int, Callable[[int, int], int]]] = {
    "*": (1, operator.mul),
    "/": (1, _divide),
    "+": (2, operator.add),
    "-": (2, operator.sub),
    ">>": (3, lambda left, right: left >> _bit(right, "a shift")),
    "<<": (3, lambda left, right: left << _bit(right, "a shift")),
    "<": (4, operator.lt),
    "<=": (4, operator.le),
    ">": (4, operator.gt),
    ">=": (4, operator.ge),
    "==": (5, operator.eq),
    "&": (6, operator.and_),
    "|": (7, operator.or_),
}
_LOOSEST = max(priority for priority, _ in _OPERATORS.values())


class _Parser:
    def __init__(self, text: str, names: Mapping[str, int]) -> None:
        self._tokens = iter(_TOKEN.findall(text))
        self._token: str = next(self._tokens, _END)
        self._names = names
        self._depth = 0

    def expression(self, loosest: int = _LOOSEST) -> int:
        value = self._term()
        while self._token in _OPERATORS and _OPERATORS[self._token][0] <= loosest:
            priority, apply = _OPERATORS[self._take()]
            value = _bounded(int(apply(value, self.expression(priority - 1))))
        return value

    def expect(self, token: str, description: str) -> None:
        if not self._accept(token):
            raise self._unexpected(description)

    def _term(self) -> int:
        if self._accept("("):
            return self._group()
        if self._accept("{"):
            return self._bit_set()
        if self._token in self._names:
            return self._names[self._take()]
        return self._number()

    def _group(self) -> int:
        self._depth += 1
        if self._depth > DEEPEST:
            raise ParameterError(f"its brackets are over the limit of {DEEPEST} deep")
        value = self.expression()
        self.expect(")", "')'")
        self._depth -= 1
        return value

    def _bit_set(self) -> int:
        value = 0
        while self._token != "}":
            low = _bit(self._number(), "a bit")
            high = _bit(self._number(), "a bit") if self._accept("-") else low
            if high < low:
                raise ParameterError(f"a range of bits must rise, as {high}-{low} does")
            value |= (2 << high) - (1 << low)
            if not self._accept(","):
                break
        self.expect("}", "'}'")
        return value

    def _number(self) -> int:
        found = _NUMBER.fullmatch(self._token)
        if not found or not found.lastgroup:
            raise self._unexpected("a number")
        self._take()
        # One digit more than fits in any base is enough to be refused, and int() has a limit.
        digits = found[found.lastgroup].lstrip("0")[: BITS + 1]
        return _bounded(int(digits or "0", _BASES[found.lastgroup]))

    def _take(self) -> str:
        taken, self._token = self._token, next(self._tokens, _END)
        return taken

    def _accept(self, token: str) -> bool:
        if self._token != token:
            return False
        self._take()
        return True

    def _unexpected(self, wanted: str) -> ParameterError:
        if self._token == _END:
            return ParameterError(f"it needs {wanted} at the end")
        return ParameterError(f"it needs {wanted} in place of {quoted(self._token)}")
