"""A made-up ecosystem: `lib` 1 on `dep` 1 in `legacy`, and `lib` 2 on `dep` 2 in `default`."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence

from support.synthetic import Built, World, write_files

LIB = {
    "lib/__init__.py": """
        import importlib, sys
        import dep, common
        from . import ring_a
        from .models import Node
        __version__ = "@VERSION@"

        def late():
            import dep.late, lib.late_child
            from . import late_relative
            by_name = importlib.import_module("lib.by_name")
            me = sys.modules[__name__]
            return {dep.late.V, lib.late_child.V, late_relative.V, by_name.V, me.__version__}

        def __getattr__(name):
            if name == "lazy":
                return importlib.import_module(".lazy", __name__)
            raise AttributeError(name)

        def call(function):
            return function()

        def greet():
            return "hello @VERSION@"
        """,
    "lib/ring_a.py": "import lib.ring_b\nV = '@VERSION@'",
    "lib/ring_b.py": "from lib import ring_a\nV = '@VERSION@'",
    "lib/models.py": """
        import dataclasses, enum
        from typing import List

        @dataclasses.dataclass
        class Node:
            "node of @VERSION@"
            children: List["Node"]
            parent: "Node | None" = None

        def walk(nodes: List["Node"]) -> None: ...

        class Failure(Exception): ...

        class Colour(enum.Enum):
            RED = "@VERSION@"
        """,
    "lib/data.txt": "data @VERSION@",
    "lib/loose/part.py": "V = '@VERSION@'",
    **{
        f"lib/{name}.py": "V = '@VERSION@'"
        for name in ("late_child", "late_relative", "by_name", "lazy", "spare")
    },
}
DEP = {"dep/__init__.py": "__version__ = '@VERSION@'", "dep/late.py": "V = '@VERSION@'"}
PRELUDE = """\
import contextlib, importlib, sys
import envknit
from envknit import use

@contextlib.contextmanager
def raises(kind, *words):
    try:
        yield
    except kind as error:
        assert all(word in str(error) for word in words), str(error)
    else:
        raise AssertionError(f"no {kind.__name__}")

@contextlib.contextmanager
def warns(*words, file="scenario.py", source=None):
    "Exactly one VersionWarning, at a line of `file` that holds `source`."
    import linecache, warnings
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    (warning,) = caught
    assert warning.category is envknit.VersionWarning and warning.filename.endswith(file), warning
    assert all(word in str(warning.message) for word in words), str(warning.message)
    assert source in linecache.getline(warning.filename, warning.lineno), warning
"""


class Library:
    """Runs scenarios against the ecosystem, in a view or in a plain interpreter."""

    def __init__(self, world: World, *, in_view: bool) -> None:
        self.world = world
        self.in_view = in_view
        common = world.build("common", "1", {"common.py": "class Base: ..."})
        self.environments: dict[str, list[Built]] = {}
        for env, version in (("legacy", "1"), ("default", "2")):
            lib = world.build(
                "lib",
                version,
                LIB | {f"lib/only_{version}.py": ""},
                requires=["dep", "common>=1"],
                entry_points=f"[lib.plugins]\nfrom_{version} = lib:greet\n",
            )
            self.environments[env] = [common, world.build("dep", version, DEP), lib]

    def add(self, **environments: Sequence[Built]) -> None:
        for env, builds in environments.items():
            self.environments.setdefault(env, []).extend(builds)

    def write(self, files: Mapping[str, str]) -> None:
        """Add files of the program's own."""
        write_files(self.world.project, files)

    def run(self, code: str, *, configure: bool = True, **environ: str) -> str:
        self.world.lock(**self.environments)
        if self.in_view and "ENVKNIT_ENV" not in self.world.environ:
            self.world.enter("default", self.environments["default"])
        setup = "envknit.configure_from_lock('envknit.lock.yaml')\n" if configure else ""
        return self.run_unchanged(setup + textwrap.dedent(code), **environ)

    def run_unchanged(self, code: str, **environ: str) -> str:
        """Run a scenario without writing the lock again."""
        return self.world.run(PRELUDE + textwrap.dedent(code), **environ)
