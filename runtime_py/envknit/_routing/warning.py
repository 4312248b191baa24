"""Gives `VersionWarning`, once for each place in the program."""

from __future__ import annotations

import os
from _io import FileIO  # The program may have mocked `open`.
from _warnings import warn_explicit  # A builtin module, so no file is read.

from envknit._errors import VersionWarning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType

# Read once, since a test may empty the environment.
REPORT = os.environ.get("ENVKNIT_REPORT")
_warned: set[tuple[str, int]] = set()
_reported: set[tuple[str, int]] = set()


def has_warned(frame: FrameType) -> bool:
    return (frame.f_code.co_filename, frame.f_lineno) in _warned


def warn_at(frame: FrameType, doubt: str, cure: str) -> None:
    """Warn that the program probably meant another version."""
    _warn(frame.f_code.co_filename, frame.f_lineno, frame.f_globals, doubt, cure)


def warn_at_line(file: str, line: int, namespace: dict[str, object], doubt: str, cure: str) -> None:
    """Warn that two copies have met, in a type check or a patch.

    The file that `ENVKNIT_REPORT` names gets a line too, which no filter of warnings can hide.
    """
    if REPORT and (file, line) not in _reported:
        _reported.add((file, line))
        text = " ".join(f"{file}:{line}: {doubt}".splitlines())
        try:
            # One write in append mode, so that the lines of several processes stay whole.
            with FileIO(REPORT, "a") as output:
                output.write(f"{text}\n".encode(errors="backslashreplace"))
        except OSError as error:
            doubt += f" (ENVKNIT_REPORT cannot be written: {error})"
    _warn(file, line, namespace, doubt, cure)


def _warn(file: str, line: int, namespace: dict[str, object], doubt: str, cure: str) -> None:
    if (file, line) not in _warned:
        module = str(namespace.get("__name__"))
        warn_explicit(f"{doubt}\nhint: {cure}", VersionWarning, file, line, module)
        # The place is noted last, so that a warning which the program makes an error is raised
        # every time.
        _warned.add((file, line))
