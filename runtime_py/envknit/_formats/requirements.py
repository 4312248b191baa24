"""The PEP 508 requirements and markers of a lock's edges."""

from __future__ import annotations

import re

from envknit._formats.names import normalize
from envknit._formats.versions import compare

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

NAME = re.compile(r"[A-Za-z0-9](?:[A-Za-z0-9._-]*[A-Za-z0-9])?")
_TOKEN = r"""[ \t]*('[^'\\]*'|"[^"\\]*"|[()]|===|[~=!<>]=|[<>]|[a-z_.]+\b)[ \t]*"""
_OPERATORS = ("===", "==", "!=", "~=", "<=", ">=", "<", ">", "in", "not")
_VERSIONED = ("python_version", "python_full_version", "implementation_version", "platform_release")
_MAX_NESTING = 64


def split_requirement(text: str) -> tuple[str, str | None]:
    """Give a requirement's normalised name and its marker. Raises ValueError."""
    text = text.strip()
    name = NAME.match(text)
    rest = text[name.end() :].lstrip() if name else ""
    if not name or rest[:1] not in "[(<>=!~;@":
        raise ValueError(f"{text!r} is not a requirement")
    # A URL may hold a semicolon itself, so there the marker follows white space.
    is_url = "@" in rest.partition(";")[0]
    marker = re.split(r"\s;" if is_url else ";", rest, maxsplit=1)[1:]
    return normalize(name[0]), marker[0].strip() if marker else None


def evaluate_marker(marker: str, values: Mapping[str, str], *, any_extra: bool = False) -> bool:
    """Evaluate a marker. With `any_extra`, every test of `extra` holds. Raises ValueError."""
    tokens, pos = [], 0
    while token := re.compile(_TOKEN).match(marker, pos):
        tokens.append(token[1])
        pos = token.end()
    evaluation = _Evaluation(tokens[::-1], values, any_extra)
    try:
        result = evaluation.either(0)
        if pos < len(marker) or evaluation.tokens:
            raise ValueError("text follows its end")
    except ValueError as error:
        raise ValueError(f"the marker {marker!r} is not valid: {error}") from None
    return result


class _Evaluation:
    """Recursive descent over reversed tokens. Nothing short-circuits, so all is checked."""

    def __init__(self, tokens: list[str], values: Mapping[str, str], any_extra: bool) -> None:
        self.tokens = tokens
        self.values = values
        self.any_extra = any_extra

    def take(self) -> str:
        if not self.tokens:
            raise ValueError("it is incomplete")
        return self.tokens.pop()

    def accept(self, token: str) -> bool:
        return self.tokens[-1:] == [token] and bool(self.tokens.pop())

    def either(self, depth: int) -> bool:
        result = self.both(depth)
        while self.accept("or"):
            result |= self.both(depth)
        return result

    def both(self, depth: int) -> bool:
        result = self.test(depth)
        while self.accept("and"):
            result &= self.test(depth)
        return result

    def test(self, depth: int) -> bool:
        if self.accept("("):
            if depth == _MAX_NESTING:
                raise ValueError(f"it nests deeper than {_MAX_NESTING} levels")
            result = self.either(depth + 1)
            if not self.accept(")"):
                raise ValueError("a bracket is never closed")
            return result
        left, operator = self.take(), self.take()
        if operator not in _OPERATORS or (operator == "not" and not self.accept("in")):
            raise ValueError(f"{operator} is not a comparison")
        right = self.take()
        flipped = left[0] in "'\""
        variable, literal = (right, left) if flipped else (left, right)
        # Old metadata spells `os.name` and `python_implementation`.
        variable = variable.replace(".", "_")
        variable = f"platform_{variable}" if variable == "python_implementation" else variable
        if variable not in self.values or literal[0] not in "'\"":
            raise ValueError(f"{left} and {right} are not a known variable and a quoted text")
        sides = [self.values[variable], literal[1:-1]]
        if variable == "extra":
            if self.any_extra:
                return True
            sides = [normalize(side) for side in sides]
        first, second = sides[::-1] if flipped else sides
        return _apply(first, operator, second, versioned=variable in _VERSIONED)


def _apply(left: str, operator: str, right: str, *, versioned: bool) -> bool:
    if operator in ("in", "not"):
        return (left in right) == (operator == "in")
    if versioned and (result := compare(left, operator, right.strip())) is not None:
        return result
    if operator in ("~=", "==="):
        raise ValueError(f"{operator} needs versions, not {left!r} and {right!r}")
    # Text has no order, so `<=` and `>=` mean `==`, and `<` and `>` never hold.
    return left != right if operator == "!=" else "=" in operator and left == right
