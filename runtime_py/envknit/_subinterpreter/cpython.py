"""CPython's private interface to sub-interpreters, and the ways around its crashes."""

from __future__ import annotations

import sys
import threading
from importlib import import_module
from typing import Any

from .errors import UnsupportedPlatformError

# Making and ending an interpreter touch state that all of them share, and that early releases
# leave unguarded.
_LIFECYCLE = threading.Lock()


def load() -> Any:
    """Return the low-level module, or raise UnsupportedPlatformError."""
    running = f"{sys.implementation.name} {sys.version.split()[0]}"
    if sys.version_info < (3, 12) or sys.implementation.name != "cpython":
        cause = f"sub-interpreters need CPython 3.12 or later, and this is {running}"
    else:
        name = "_interpreters" if sys.version_info >= (3, 13) else "_xxsubinterpreters"
        try:
            return import_module(name)
        except ImportError:
            cause = f"this build of {running} lacks the module {name}"
    raise UnsupportedPlatformError(
        f"{cause}\nhint: use envknit.worker(), or set another python_version in envknit.yaml"
    )


def run_to_end(script: str, setup: bytes) -> None:
    """Make an isolated interpreter, run `script` in it with `setup` as a global, and end it."""
    interpreters = load()
    with _LIFECYCLE:
        # 3.13's `_datetime` shares its types between interpreters. They dangle unless the main
        # one sets them up, and two others must not set up their parts at once.
        import_module("datetime")
        interpreter = interpreters.create()
    try:
        if sys.version_info >= (3, 13):
            with _LIFECYCLE:
                interpreters.run_string(interpreter, "import _datetime")
        # 3.12 raises the script's error. Later versions return a description of it.
        failure = interpreters.run_string(interpreter, script, {"setup": setup})
        if failure is not None:
            raise RuntimeError(failure.errdisplay)
    finally:
        with _LIFECYCLE:
            interpreters.destroy(interpreter)
            if sys.version_info < (3, 12, 4):
                _abandon_keyword_parsers()


def _abandon_keyword_parsers() -> None:
    """Keep CPython 3.12.0 to 3.12.3 from aborting at exit.

    An extension's function makes a tuple of its keywords when it is first called with one, and
    joins a global list. At exit the main interpreter frees those tuples, and aborts on any that
    a sub-interpreter made. Importing `ssl` is enough, and so is `zlib.compress(b"", level=1)`.

    The list grows at its head. So this adds an entry of its own, and cuts the list behind it.
    What is cut off is merely not freed at exit.
    """
    import ctypes

    class Parser(ctypes.Structure):
        """`_PyArg_Parser`, from Include/cpython/modsupport.h of those releases."""

        _fields_ = (
            ("initialized", ctypes.c_int),
            ("format", ctypes.c_void_p),
            ("keywords", ctypes.c_void_p),
            ("fname", ctypes.c_void_p),
            ("custom_msg", ctypes.c_void_p),
            ("pos", ctypes.c_int),
            ("min", ctypes.c_int),
            ("max", ctypes.c_int),
            ("kwtuple", ctypes.c_void_p),
            ("next", ctypes.c_void_p),
        )

    # The entry must outlive every Python object. Zeros after it serve as an empty format and an
    # empty list of keywords.
    size = ctypes.sizeof(Parser)
    allocate = ctypes.pythonapi["PyMem_RawCalloc"]
    allocate.argtypes, allocate.restype = (ctypes.c_size_t, ctypes.c_size_t), ctypes.c_void_p
    address = allocate(2, size)
    parser = Parser.from_address(address)
    parser.format = parser.keywords = address + size
    parse = ctypes.pythonapi["_PyArg_ParseTupleAndKeywordsFast"]
    parse(ctypes.py_object(()), None, ctypes.c_void_p(address))
    parser.next = None
