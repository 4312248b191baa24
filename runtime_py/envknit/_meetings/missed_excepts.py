"""Finds an `except` that an error passed only because it names the other copy's class."""

from __future__ import annotations

import ast
import linecache
import os
from types import ModuleType

from envknit._meetings.twins import classes_in, contested_names, find_meeting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import FrameType


def explain_missed_except(error: BaseException, places: list[tuple[FrameType, int]]) -> str | None:
    if not contested_names(type(error)):
        return None
    for frame, line in dict.fromkeys(reversed(places)):
        for clause, expression in _catchers(frame, line):
            wanted = list(classes_in(_value(expression, frame)))
            is_caught = any(base is each for base in type(error).__mro__ for each in wanted)
            if not is_caught and (meeting := find_meeting(type(error), wanted, places[-1][0])):
                place = f"{os.path.basename(frame.f_code.co_filename)}:{expression.lineno}"
                return (
                    f"hint: the `{clause}` at {place} missed this error, since {meeting.cause}. "
                    f"{meeting.cure_for_except}"
                )
    return None


def _catchers(frame: FrameType, line: int) -> Iterator[tuple[str, ast.expr]]:
    """What the statements around a line catch. `suppress` and `pytest.raises` do so in a `with`."""
    try:
        tree = ast.parse("".join(linecache.getlines(frame.f_code.co_filename, frame.f_globals)))
    except (SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        body = getattr(node, "body", None)
        if not isinstance(node, ast.stmt) or not body or node.lineno < frame.f_code.co_firstlineno:
            continue
        if body[0].lineno <= line <= body[-1].end_lineno:
            for handler in getattr(node, "handlers", ()):
                if handler.type:
                    yield "except", handler.type
            for item in getattr(node, "items", ()):
                for argument in getattr(item.context_expr, "args", ()):
                    yield "with", argument


def _value(node: ast.expr, frame: FrameType) -> object:
    """What a name, a dotted name or a tuple of those stands for. Nothing is called to find out."""
    if isinstance(node, ast.Tuple):
        return tuple(_value(each, frame) for each in node.elts)
    if isinstance(node, ast.Name):
        return frame.f_locals.get(node.id, frame.f_globals.get(node.id))
    if isinstance(node, ast.Attribute):
        holder = _value(node.value, frame)
        if issubclass(type(holder), ModuleType):
            # The clause has read it already, so a lazy module has nothing left to load.
            return getattr(holder, node.attr, None)
        from inspect import getattr_static

        return getattr_static(holder, node.attr, None)
    return None
