"""Reads the C stack, to see whether native code lies between a Python frame and its caller.

C code has no Python frame, so this is the only trace of it. Nothing here writes to memory.

The search knows none of CPython's functions by name. In an optimised build, such as Debian's, they
leave by tail calls or have no symbol. It only counts runs of the loop that runs Python code, and it
finds that loop by trial.
"""

from __future__ import annotations

import sys

from envknit._routing.c_frames import CTYPES, Frames, c_function, c_type

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# What an address inside CPython can be. Any other address is known by the path of its file.
_RUNS_PYTHON, _OTHER = range(2)
# The file that calibration gives to the place from which ctypes calls a C function.
_PROBE_FILE = "<probe>"
UNREADABLE_STACK = (
    "this Python's C stack cannot be read, so an extension that imports while it runs may get "
    "another version's modules"
)
# One Python call takes at most this many C frames, and the spare ones reach into the extension.
_FRAMES_EACH, _SPARE_FRAMES = 5, 24

# The two systems' `backtrace` take different arguments, and each call is written out in full. A
# wrapper would be one more frame. A call with `*arguments` runs in a part of CPython's loop that
# Debian's 3.15 has moved into a function of its own, where the loop is not recognised.
_IS_WINDOWS = sys.platform == "win32"


class _Reader(Frames):
    def __init__(self) -> None:
        super().__init__()
        # The address at which CPython's loop starts.
        self._loop: int | None = 0
        # From 3.11 on, a call between Python functions stays in the same run of CPython's loop.
        self._loops_per_call = 0
        self._kinds: dict[int, int | str] = {}
        self._arrays: dict[int, Any] = {}

    def _kind(self, address: int) -> int | str:
        # A return address lies just after its call, which may be its function's last instruction.
        file = self.file_at(address - 1)
        if file != self.cpython_file:
            return file
        return _RUNS_PYTHON if self.function_at(address) == self._loop else _OTHER

    def callers(self, calls: int) -> list[str]:
        """The files of the native code below the frame that is `calls` plain Python calls away."""
        own_loops = 1 + calls * self._loops_per_call
        size = own_loops * _FRAMES_EACH + _SPARE_FRAMES
        stack = (self._arrays.get(size) or self._arrays.setdefault(size, self.pointer * size))()
        kinds = self._kinds
        files: list[str] = []
        depth = self.backtrace(0, size, stack, None) if _IS_WINDOWS else self.backtrace(stack, size)
        for address in stack[:depth]:
            kind = kinds.get(address)
            if kind is None:
                kind = kinds[address] = self._kind(address)
            if kind == _RUNS_PYTHON:
                if not own_loops:
                    break
                own_loops -= 1
            elif not own_loops and isinstance(kind, str):
                files.append(kind)
        return files

    def calibrate(self) -> bool:
        """Find the setting that tells a call by native code from one by its Python callback."""
        found: list[list[str]] = []
        an_object = c_type("O")

        class Probe:
            def __repr__(probe) -> str:
                found.append(self.callers(1))
                return ""

        def call_natively(function: str, argument: object) -> bool:
            found.clear()
            call = c_function(self.cpython, function, an_object, CTYPES.FUNCFLAG_PYTHONAPI)
            call(an_object(argument))
            return _PROBE_FILE in found[0]

        probe = Probe()
        size, stack = _SPARE_FRAMES, (self.pointer * _SPARE_FRAMES)()
        depth = self.backtrace(0, size, stack, None) if _IS_WINDOWS else self.backtrace(stack, size)
        addresses = stack[:depth]
        # The loop is one of the functions between here and `backtrace`.
        for address in (each for each in addresses if self.file_at(each) == self.cpython_file):
            self._loop = self.function_at(address)
            # ctypes calls every function from one place, which stands for native code here. Its
            # file cannot: that is CPython's own where ctypes is linked in, as in uv's Pythons.
            self._kinds = {addresses[0]: _PROBE_FILE}
            for loops in (0, 1):
                self._loops_per_call = loops
                # Only the loop itself takes part in running both a function and a generator.
                if (
                    call_natively("PyObject_Repr", probe)
                    and not call_natively("PyObject_CallNoArgs", lambda: f"{probe!r}")
                    and not call_natively("PyIter_Next", (f"{each!r}" for each in [probe]))
                ):
                    self._kinds = {}
                    return True
        return False


_reader: list[_Reader | None] = []


def _checked_reader() -> _Reader | None:
    """None where the stack cannot be read, as with a C library that has no `backtrace`."""
    if not _reader:
        # Threads that meet here each make one, so that none has to wait or go without.
        try:
            candidate = _Reader() if CTYPES else None
            _reader.append(candidate if candidate and candidate.calibrate() else None)
        except (OSError, AttributeError, IndexError):
            _reader.append(None)
    return _reader[0]


def can_read_stack() -> bool:
    return _checked_reader() is not None


def native_callers(calls: int) -> list[str]:
    """The files of the native code that called a Python function, innermost first.

    That function is `calls` plain calls away from the one that calls this.
    """
    stack = _checked_reader()
    return stack.callers(calls + 2) if stack else []
