"""Whose idea was a name that a package imports: its own, or its caller's?

An `import` statement names its module itself. A name that is given to `import_module` or
`__import__` is followed outward, through the arguments of each call, to where it started.
"""

from __future__ import annotations

from envknit._routing.askers import at_import_statement, nearest
from envknit._routing.units import Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from types import FrameType

    from envknit._routing.owners import Owner
    from envknit._routing.routes import Routes

# The flag of code that takes `*arguments`.
_VARARGS = 0x04


def author_of(
    routes: Routes, name: str, asker: Locked, start: FrameType
) -> tuple[Owner | None, FrameType | None]:
    """The owner and frame that chose `name`.

    The owner is None where a package read the name from data.
    """
    if at_import_statement(start):
        return asker, start
    owner: Owner = asker
    frame: FrameType | None = start
    while isinstance(owner, Locked) and frame is not None:
        if not _spells(_arguments(frame), name):
            return owner if _spells(frame.f_code.co_consts, name) else None, frame
        owner, frame = nearest(routes, frame.f_back)
    return owner, frame


def _arguments(frame: FrameType) -> list[object]:
    code = frame.f_code
    count = code.co_argcount + code.co_kwonlyargcount + bool(code.co_flags & _VARARGS)
    values = frame.f_locals if count else {}
    return [values.get(variable) for variable in code.co_varnames[:count]]


def _spells(values: Iterable[object], name: str) -> bool:
    """Whether a value is the module's name, or the path of something in it, such as `name:main`."""
    for value in values:
        for text in value if type(value) is tuple else (value,):
            if (
                type(text) is str
                and text.startswith(name)
                and text[len(name) :][:1] in ("", ".", ":")
            ):
                return True
    return False
