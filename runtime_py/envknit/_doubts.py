"""Gives `VersionWarning`, once for each place in the program."""

from __future__ import annotations

from _warnings import warn_explicit  # Built in, so warning imports nothing.

from envknit._errors import VersionWarning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType

_warned: set[tuple[str, int]] = set()


def warn_at(frame: FrameType, doubt: str, cure: str) -> None:
    warn_at_line(frame.f_code.co_filename, frame.f_lineno, frame.f_globals, doubt, cure)


def warn_at_line(file: str, line: int, namespace: dict[str, object], doubt: str, cure: str) -> None:
    if (file, line) not in _warned:
        module = str(namespace.get("__name__"))
        warn_explicit(f"{doubt}\nhint: {cure}", VersionWarning, file, line, module)
        # Afterwards, so that a warning which the program makes an error is raised every time.
        _warned.add((file, line))
