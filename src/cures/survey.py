"""Reads a library's files to learn what a trial should load, and how it uses contested packages.

It runs none of their code. The argument is JSON that names the builds, and so is the output.
"""

from __future__ import annotations

import ast
import csv
import json
import mmap
import re
import sys
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path, PurePosixPath

# Importing these would run a program or a test, and no user of the library does it.
NOT_LIBRARY = re.compile(
    r"__main__|setup|conftest|tests?|test_\w+|\w+_tests?|examples?|demos?|docs?|benchmarks?|scripts"
    r"|_?vendor(ed)?|_pyinstaller|__pyinstaller"
)
NATIVE = re.compile(r"\.(so(\.[\d.]+)?|dylib|pyd|dll)$")
# Code under such a test is for versions that the library has to tell apart anyway.
VERSION_TEST = re.compile(r"version|hasattr|getattr|TYPE_CHECKING|(?<![a-z])v\d|_[gl][te]_", re.I)
MOCKING = re.compile(r"\bmock\b|asynctest|monkeypatch|wrap_function_wrapper")
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)


class Build:
    """The files of one installed package. An editable one's are those of its source folder."""

    def __init__(self, path: str, name: str) -> None:
        self.folder = Path(path)
        rows = [
            row[0]
            for record in self.folder.glob("*.dist-info/RECORD")
            for row in csv.reader(record.read_text("utf-8").splitlines())
            if row and not row[0].startswith(("..", "__editable__"))
        ]
        self.files = {PurePosixPath(row): self.folder / row for row in rows}
        if any(row.endswith(".pth") for row in rows) or not self.modules():
            self.add_sources(name.replace("-", "_"))

    def add_sources(self, module: str) -> None:
        spec = find_spec(module) if module.isidentifier() else None
        origin = spec.origin if spec and spec.has_location else None
        if origin is None:
            return
        top = Path(origin).parent if Path(origin).name == "__init__.py" else Path(origin)
        for file in top.rglob("*.py") if top.is_dir() else [top]:
            self.files[PurePosixPath(file.relative_to(top.parent).as_posix())] = file

    def modules(self) -> dict[str, Path]:
        """Each package comes before what it holds. A package's plain folders hold data."""
        packages = {file.parent for file in self.files if file.name == "__init__.py"}
        found = {}
        for file, place in self.files.items():
            parts = [*file.parent.parts, file.name.partition(".")[0]]
            is_code = re.fullmatch(r"\w+(\.py|\.(cpython|cp|abi3)[\w-]*\.(so|pyd))", file.name)
            is_data = file.parent not in packages and not packages.isdisjoint(file.parents)
            if is_code and not is_data and all(part.isidentifier() for part in parts):
                found[".".join(parts[:-1] if parts[-1] == "__init__" else parts)] = place
        return dict(sorted(found.items()))

    def tops(self) -> list[str]:
        modules = self.modules()
        return [name for name in modules if name.rpartition(".")[0] not in modules]


class Uses(ast.NodeVisitor):
    """What one module takes from, and changes in, the packages whose import names are `tops`."""

    def __init__(self, tops: list[str], can_mock: bool) -> None:
        self.prefixes = tuple(f"{top}." for top in tops)
        self.can_mock = can_mock
        self.aliases: dict[str, str] = {}
        self.taken: set[str] = set()
        self.patched: set[str] = set()
        self.is_guarded = self.in_function = False

    def is_contested(self, dotted: str) -> bool:
        return f"{dotted}.".startswith(self.prefixes)

    def take(self, dotted: str) -> None:
        if self.is_contested(dotted) and not self.is_guarded:
            self.taken.add(dotted)

    def name_of(self, node: ast.AST) -> str:
        if isinstance(node, ast.Attribute):
            owner = self.name_of(node.value)
            return owner and f"{owner}.{node.attr}"
        return self.aliases.get(node.id, "") if isinstance(node, ast.Name) else ""

    def visit(self, node: ast.AST) -> None:
        state = self.is_guarded, self.in_function
        if isinstance(node, (ast.If, ast.IfExp)):
            self.is_guarded |= bool(VERSION_TEST.search(ast.dump(node.test)))
        elif isinstance(node, ast.Try):
            caught = [ast.dump(each.type) if each.type else "Exception" for each in node.handlers]
            words = r"'(Import|ModuleNotFound|Attribute)Error'|(^|')(Base)?Exception($|')"
            self.is_guarded |= any(re.search(words, each) for each in caught)
        self.in_function |= isinstance(node, FUNCTIONS)
        super().visit(node)
        self.is_guarded, self.in_function = state

    def generic_visit(self, node: ast.AST) -> None:
        # An annotation that is evaluated fails at the import, and any other does no harm.
        for field, value in ast.iter_fields(node):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST) and field not in ("annotation", "returns"):
                    self.visit(child)

    def visit_Import(self, node: ast.Import) -> None:
        for alias in node.names:
            first = alias.name.partition(".")[0]
            self.aliases[alias.asname or first] = alias.name if alias.asname else first
            self.take(alias.name)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> None:
        for alias in node.names if node.level == 0 else []:
            dotted = f"{node.module}.{alias.name}".replace(".*", "")
            self.aliases[alias.asname or alias.name] = dotted
            self.take(dotted)

    def visit_Attribute(self, node: ast.Attribute) -> None:
        dotted = self.name_of(node)
        if not dotted:
            self.generic_visit(node)
        elif isinstance(node.ctx, ast.Load):
            self.take(dotted)

    def visit_Assign(self, node: ast.Assign) -> None:
        # A library adjusts a package as it loads, or sets a constant. A mock swaps code on demand.
        for dotted in map(self.name_of, node.targets) if self.in_function else []:
            is_setting = isinstance(node.value, ast.Constant) or dotted.split(".")[-1].isupper()
            if "." in dotted and self.is_contested(dotted) and not is_setting:
                self.patched.add(dotted)
        self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> None:
        called = getattr(node.func, "attr", None) or getattr(node.func, "id", "")
        if node.args and (called == "setattr" or (self.can_mock and called in ("object", "patch"))):
            self.patched.update(filter(self.is_contested, [self.name_of(node.args[0])]))
        self.generic_visit(node)

    def visit_Constant(self, node: ast.Constant) -> None:
        is_target = isinstance(node.value, str) and re.fullmatch(r"\w+(\.\w+)+", node.value)
        if self.can_mock and is_target and self.is_contested(str(node.value)):
            self.patched.add(str(node.value))


class UsesAndKeywords(Uses):
    """Also finds the keywords that a module passes to those packages, as `httpx.Client(proxies=)`.

    A call with `**` is taken to pass every key of a dict in the same class or function. Most such
    keys were never parameters, and the trial with the library's own versions rules those out.
    """

    def __init__(self, tops: list[str], can_mock: bool) -> None:
        super().__init__(tops, can_mock)
        self.keywords: set[str] = set()
        self.called_with_dict: set[str] = set()
        self.keys: set[str] = set()
        self.base = ""

    def visit_Module(self, node: ast.Module) -> None:
        for statement in node.body:
            self.called_with_dict, self.keys = set(), set()
            self.visit(statement)
            self.keywords |= {f"{to}({key}=)" for to in self.called_with_dict for key in self.keys}

    def visit_ClassDef(self, node: ast.ClassDef) -> None:
        outer = self.base
        self.base = self.name_of(node.bases[0]) if len(node.bases) == 1 else ""
        self.generic_visit(node)
        self.base = outer

    def visit_Try(self, node: ast.Try) -> None:
        before = set(self.keywords), set(self.called_with_dict)
        self.generic_visit(node)
        # Such a call is ready for a version that refuses its keywords.
        if any(each.type and "'TypeError'" in ast.dump(each.type) for each in node.handlers):
            self.keywords, self.called_with_dict = before

    def add_key(self, key: object) -> None:
        key = key.value if isinstance(key, ast.Constant) else key
        if isinstance(key, str) and key.isidentifier() and not self.is_guarded:
            self.keys.add(key)

    def visit_Dict(self, node: ast.Dict) -> None:
        for key in node.keys:
            self.add_key(key)
        self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> None:
        if isinstance(node.ctx, ast.Store):
            self.add_key(node.slice)
        self.generic_visit(node)

    def callee_of(self, node: ast.Call) -> str:
        func = node.func
        owner = func.value if isinstance(func, ast.Attribute) else None
        if isinstance(owner, ast.Call) and getattr(owner.func, "id", "") == "super":
            return self.base and f"{self.base}.{getattr(func, 'attr', '')}"
        return self.name_of(func)

    def visit_Call(self, node: ast.Call) -> None:
        callee = self.callee_of(node)
        for keyword in (each.arg for each in node.keywords):
            if getattr(node.func, "id", "") == "dict":
                self.add_key(keyword)
            elif self.is_contested(callee) and not self.is_guarded:
                if keyword is None:
                    self.called_with_dict.add(callee)
                else:
                    self.keywords.add(f"{callee}({keyword}=)")
        super().visit_Call(node)


def uses_in(path: Path, tops: list[str]) -> UsesAndKeywords | None:
    source = path.read_bytes() if path.suffix == ".py" else b""
    if not any(top.partition(".")[0].encode() in source for top in tops):
        return None
    uses = UsesAndKeywords(tops, can_mock=bool(MOCKING.search(source.decode("utf-8", "replace"))))
    try:
        uses.visit(ast.parse(source))
    except (SyntaxError, ValueError, RecursionError):
        # The import reports such a file, if it matters.
        return None
    return uses


def native_links(library: Build, contested: Build) -> Iterator[str]:
    """The native files of `contested` that a native file of `library` names, to link or import."""
    own = {file.name.partition(".")[0] for file in library.files if NATIVE.search(file.name)}
    marks = {}
    for file in filter(lambda each: NATIVE.search(each.name), contested.files):
        stem = file.name.partition(".")[0]
        # A short name, such as `lib`, means something only with its package's name before it.
        if stem not in own:
            mark = stem if len(stem) > 11 else f"{stem}." if stem.startswith("lib") else None
            marks[file.name] = (
                mark if len(stem) > 3 and mark else ".".join([*file.parent.parts, stem])
            )
    for file, place in library.files.items():
        if marks and NATIVE.search(file.name) and place.stat().st_size:
            with place.open("rb") as stream:
                data = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
            with data:
                yield from (name for name, mark in marks.items() if data.find(mark.encode()) >= 0)


def uses_of(modules: dict[str, Path], contested: list[Build]) -> dict[str, UsesAndKeywords]:
    tops = [top for build in contested for top in build.tops()]
    found = {name: uses_in(path, tops) for name, path in modules.items()} if tops else {}
    return {name: uses for name, uses in found.items() if uses}


def survey(library: Build, relaxed: list[Build], copied: list[Build]) -> dict[str, list[str]]:
    """The library runs on `relaxed` against its own bounds, and has its own copies of `copied`."""
    tops = [top for top in library.tops() if not NOT_LIBRARY.fullmatch(top)]
    modules = {
        name: path
        for name, path in library.modules().items()
        if not any(NOT_LIBRARY.fullmatch(part) for part in name.split("."))
    }
    # A library that only ships helpers for tests is no mock.
    working = {name: path for name, path in modules.items() if "testing" not in name.split(".")[1:]}
    takers, patchers = uses_of(modules, relaxed), uses_of(working, copied)
    return {
        "tops": tops,
        # Where time runs out, the modules that use a contested package have had their turn.
        "modules": [name for name in dict.fromkeys([*takers, *modules]) if name not in tops],
        "names": sorted({name for uses in takers.values() for name in uses.taken}),
        "keywords": sorted({each for uses in takers.values() for each in uses.keywords}),
        "copied": [top for build in copied for top in build.tops()],
        "patched": sorted({name for uses in patchers.values() for name in uses.patched}),
        "linked": sorted({name for build in relaxed for name in native_links(library, build)}),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    (first,), *others = ([Build(**each) for each in group] for group in json.loads(sys.argv[1]))
    print(json.dumps(survey(first, *others)))
