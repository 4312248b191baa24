"""A library for workers to run. It must stay valid on Python 3.8, like a worker's own code."""

import ctypes
import dataclasses
import enum
import os
import sys
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

__version__ = "1.0"

LIBC = ctypes.CDLL("ucrtbase" if os.name == "nt" else None)
_alive = weakref.WeakSet()
local = threading.local()


def echo(value):
    return value


def call(function, *args, **kwargs):
    return function(*args, **kwargs)


def evaluate(source, **names):
    return eval(source, globals(), names)


def execute(source, **names):
    globals().update(names)
    exec(source, globals())


def call_on_threads(function, items):
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(function, items))


def pid():
    return os.getpid()


def sleep(seconds, result=None):
    time.sleep(seconds)
    return result


def spin(marker):
    try:
        while True:
            pass
    finally:
        with open(marker, "w"):
            pass


def hold_gil():
    """Stay in C code that neither releases the GIL nor looks at signals."""
    print("holding", flush=True)
    sum(range(10**15))


def crash():
    ctypes.string_at(0)


def shout():
    print("from Python")
    LIBC.puts(b"from C")
    print("to stderr", file=sys.stderr)


def living():
    return len(_alive)


class Box:
    """Holds items."""

    def __init__(self, *items):
        self.items = list(items)
        self.exits = []
        _alive.add(self)

    def __repr__(self):
        return f"Box{tuple(self.items)}"

    def __len__(self):
        return len(self.items)

    def __iter__(self):
        return iter(self.items)

    def __getitem__(self, index):
        return self.items[index]

    def __setitem__(self, index, item):
        self.items[index] = item

    def __delitem__(self, index):
        del self.items[index]

    def __add__(self, other):
        return Box(*self, *other) if isinstance(other, (Box, list)) else NotImplemented

    def __rmul__(self, count):
        return Box(*self.items * count)

    def __iadd__(self, other):
        self.items += other
        return self

    def __neg__(self):
        return Box(*reversed(self.items))

    def __lt__(self, other):
        return len(self) < len(other)

    def __enter__(self):
        return self

    def __exit__(self, kind, error, traceback):
        self.exits.append(kind and kind.__name__)
        return kind is KeyError

    def add(self, item):
        self.items.append(item)
        return len(self.items)


class Colour(enum.Enum):
    RED = "red"


@dataclasses.dataclass(frozen=True)
class Point:
    x: int
    y: int


class LibraryError(ValueError):
    def __init__(self, code, *, detail):
        super().__init__(f"error {code}: {detail}")
        self.code = code


class SpecificError(LibraryError, KeyError):
    def __str__(self):
        return "specific"


def fail(error):
    raise error
