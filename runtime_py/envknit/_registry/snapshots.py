"""Keeps the outcome of reading a lock in the store, so that the next process need not read it.

A snapshot holds the catalog, the routes and their builder, as they are after the first lock.
It lists all that they were worked out from, and is used only while none of that has changed.
"""

from __future__ import annotations

import marshal
import os
import sys
import time

from envknit._catalog.catalog import CATALOG, Catalog, Namesakes
from envknit._catalog.environment import Environment, Package
from envknit._catalog.frozen import Thawing, freeze
from envknit._catalog.interpreter import Interpreter
from envknit._catalog.layout import Layout
from envknit._catalog.store import VIEW_RECORD, Build, Store, View, bundled_store, named_store
from envknit._formats.locked import Entry, Lock
from envknit._routing.route_builder import BUILDER, RouteBuilder, program_modules
from envknit._routing.routes import Claim, Routes
from envknit._routing.state import LOCK, MODULES, STATE
from envknit._routing.units import Locked, Units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

_LARGE = (Catalog, RouteBuilder, Units, Environment, Lock, Store, View)
_CLASSES = (*_LARGE, Routes, Claim, Locked, Package, Entry, Build, Layout, Interpreter, Namesakes)
_VARIABLES = ("ENVKNIT_ENV", "ENVKNIT_LOCK", "ENVKNIT_NO_DEV", "ENVKNIT_HOME", "HOME")
# A file that changed this recently could change again without getting another time stamp.
_TICK_NS, _COARSE_TICK_NS = 20 * 10**6, 2 * 10**9
_LARGEST_PRIME_OF_128_BITS = 2**128 - 159


def _stamps(paths: Iterable[str]) -> list[tuple[int, int, int] | None]:
    stamps: list[tuple[int, int, int] | None] = []
    for path in paths:
        try:
            status = os.stat(path)
            # On Windows, `ctime` is when the file was created.
            changed = status.st_mtime_ns if os.name == "nt" else status.st_ctime_ns
            stamps.append((changed, status.st_ino, status.st_size))
        except (OSError, ValueError):
            stamps.append(None)
    return stamps


def _runtime_files() -> list[str]:
    """A snapshot holds the attributes of these modules' objects, so it is tied to their code."""
    names = {cls.__module__ for cls in (*_CLASSES, Thawing)} | {__name__, "envknit._formats.lock"}
    return [str(sys.modules[name].__file__) for name in sorted(names) if name in sys.modules]


class Snapshot:
    """The snapshot for one way to start: a lock and an environment, or the running view alone."""

    def __init__(self, *question: object) -> None:
        prefix = os.path.realpath(sys.prefix)
        is_view = os.path.exists(os.path.join(prefix, VIEW_RECORD))
        # A view lies in `views/v1/` of its store, or else in `projects/v1/<key>/<kind>/`.
        depth = 3 if os.path.basename(os.path.dirname(prefix)) == "v1" else 5
        store = prefix.rsplit(os.sep, depth)[0] if is_view else named_store()
        self._store = bundled_store() or store
        machine = tuple(os.uname()[2:]) if hasattr(os, "uname") else ()
        variables = [os.environ.get(name) for name in _VARIABLES]
        self._key = ascii((question, sys.prefix, prefix, sys.version, machine, variables, __file__))
        # The key is compared in full, so its digest only has to spread the names.
        digest = int.from_bytes(self._key.encode(), "big") % _LARGEST_PRIME_OF_128_BITS
        self._path = os.path.join(self._store, "cache", "runtime-v1", f"{digest:032x}")
        self._started = time.time_ns()

    def restore(self) -> bool:
        """Fill the empty catalog and route builder, if there is a snapshot that still holds."""
        try:
            with open(self._path, "rb") as file:
                data = memoryview(file.read())
            size = int.from_bytes(data[:4], "little")
            key, length, paths, stamps, absent, tops, shadowed = marshal.loads(data[4 : 4 + size])
        except (OSError, EOFError, TypeError, ValueError):
            return False
        if (key, length) != (self._key, len(data) - 4 - size) or _stamps(paths) != stamps:
            return False
        own = program_modules()
        if own.intersection(tops) != shadowed or not dict.keys(MODULES).isdisjoint(absent):
            return False
        graph = Thawing(data[4 + size :], _CLASSES, LOCK)
        with LOCK:
            if CATALOG.environments or BUILDER.members:
                return False
            routes = graph[2]
            routes.shadowed = own
            graph.replace(1, BUILDER)
            STATE.routes = routes
            graph.replace(0, CATALOG)
        return True

    def save(self, *files: str) -> None:
        """The caller holds `LOCK`, and nothing has used the routes yet. Failing is harmless."""
        routes, environments = STATE.routes, list(BUILDER.members)
        if BUILDER.assumed_absent is None or not environments:
            return
        consulted = {*files, *_runtime_files()}
        for store in {environment.store for environment in environments}:
            consulted |= store.consulted
        for environment in environments:
            for package in environment.everything():
                consulted.update(package.layout.consulted if package.layout else ())
        paths = sorted(consulted)
        stamps = _stamps(paths)
        for changed, _, _ in filter(None, stamps):
            if changed > self._started - (_TICK_NS if changed % 10**9 else _COARSE_TICK_NS):
                return
        try:
            # The store itself is never created, and its cache only where the store is writable.
            for folder in (os.path.join(self._store, "cache"), os.path.dirname(self._path)):
                if not os.path.isdir(folder):
                    os.mkdir(folder)
            with open(draft := f"{self._path}.{os.getpid()}", "wb") as file:
                graph = freeze((CATALOG, BUILDER, routes), _CLASSES, _LARGE)
                tops = {name.partition(".")[0] for name in (*routes.claims, *routes.distributions)}
                facts = BUILDER.assumed_absent, list(tops), tops.intersection(routes.shadowed)
                header = marshal.dumps((self._key, len(graph), paths, stamps, *facts))
                file.write(len(header).to_bytes(4, "little") + header + graph)
            os.replace(draft, self._path)
        except OSError:
            return
