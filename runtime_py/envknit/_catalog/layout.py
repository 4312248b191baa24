"""What a distribution offers to `import`, read from its installed files."""

from __future__ import annotations

import os
import sys

from envknit._catalog.store import Build, list_folder
from envknit._formats.names import leading_name, normalize

NATIVE_SUFFIXES = (".so", ".pyd")
_MODULE_SUFFIXES = (".py", ".pyc", *NATIVE_SUFFIXES)
_MAX_NAMESPACE_DEPTH = 8
_NAMESPACE_LINE = r"(try|except\b.*):|(from|import) pkg(util|_resources)\b.*|pass|__path__ *=.*"


def _read(path: str) -> str:
    try:
        with open(path, "rb") as file:
            data = file.read().replace(b"\r\n", b"\n")
    except OSError:
        return ""
    try:
        return data.decode().removeprefix("\ufeff")
    except UnicodeDecodeError:
        # On Windows, setuptools writes a `.pth` file in the system's code page.
        return data.decode("mbcs", "replace") if os.name == "nt" else os.fsdecode(data)


def _only_declares_namespace(init: str) -> bool:
    """Whether an `__init__.py` is the boilerplate of a `pkgutil` or `pkg_resources` namespace."""
    text = _read(init) if os.stat(init).st_size < 2048 else ""
    if "extend_path" not in text and "declare_namespace" not in text:
        return False
    import re

    code = re.sub(r'(?s)""".*?"""|#[^\n]*', "", text)
    lines = filter(None, map(str.strip, code.splitlines()))
    return all("declare_namespace" in line or re.fullmatch(_NAMESPACE_LINE, line) for line in lines)


def metadata_folders(folder: str) -> dict[str, tuple[str, str]]:
    """The distributions installed in `folder`: each name's version and metadata folder."""
    found = {}
    for child in list_folder(folder):
        stem, suffix = os.path.splitext(child)
        if suffix in (".dist-info", ".egg-info"):
            name, version, *_ = [*stem.split("-"), ""]
            found[normalize(name)] = (version, os.path.join(folder, child))
    return found


class Layout:
    """The importable names of one distribution, each with its path less any suffix.

    `modules` are its outermost regular packages and modules, such as `google.protobuf`.
    `namespaces` are the folders that other distributions may fill too.
    """

    def __init__(self, build: Build, name: str, others: frozenset[str] = frozenset()) -> None:
        """`others` names the packages that the environment has installed."""
        self.build = build
        self.modules: dict[str, str] = {}
        self.namespaces: dict[str, str] = {}
        # The paths that it read and that can change, in an unmanaged or an editable build.
        self.consulted: list[str] = []
        installed = metadata_folders(build.folder)
        self.metadata = installed[name][1] if name in installed else None
        # An unmanaged folder may hold dependencies too, and only RECORD tells whose a file is.
        self._owned = self._recorded() if build.unmanaged and len(installed) > 1 else None
        self._scan(build.folder, "")
        if build.unmanaged and self._owned is None:
            for module in list(self.modules):
                if normalize(module) != name and normalize(module) in others:
                    del self.modules[module]

    def roots(self) -> list[str]:
        """The folders that its modules lie in. An editable project's are outside its build."""
        roots = [self.build.folder]
        for name, path in self.modules.items():
            relative = os.sep + name.replace(".", os.sep)
            if path.endswith(relative):
                roots.append(path.removesuffix(relative))
        return list(dict.fromkeys(roots))

    def record(self) -> str:
        """The installer's list of the distribution's files, with their digests."""
        return _read(os.path.join(self.metadata, "RECORD")) if self.metadata else ""

    def _recorded(self) -> set[str] | None:
        owned: set[str] = set()
        for line in self.record().splitlines():
            path = os.path.join(self.build.folder, *line.rsplit(",", 2)[0].strip('"').split("/"))
            while len(path) > len(self.build.folder) and path not in owned:
                owned.add(path)
                path = os.path.dirname(path)
        return owned or None

    def _is_mine(self, path: str) -> bool:
        if self._owned is None or not path.startswith(self.build.folder):
            return True
        return path in self._owned

    def _consult(self, *paths: str) -> None:
        self.consulted += [
            p for p in paths if self.build.unmanaged or not p.startswith(self.build.folder)
        ]

    def _scan(self, folder: str, prefix: str) -> None:
        self._consult(folder)
        for child in list_folder(folder):
            path = os.path.join(folder, child)
            stem = child.partition(".")[0]
            if (
                folder == self.build.folder
                and child.endswith((".pth", ".start"))
                and self._is_mine(path)
            ):
                self._follow(path)
            # mypyc names its shared module by a hash, which may start with a digit.
            if not f"_{stem}".isidentifier() or stem in ("", "__pycache__", "__init__"):
                continue
            # As in a virtualenv, a backport never shadows the standard library.
            if not prefix and (stem in sys.stdlib_module_names or stem in ("envknit", "__main__")):
                continue
            if not self._is_mine(path) or stem.startswith("__editable__"):
                continue
            if child.endswith(_MODULE_SUFFIXES):
                self.modules[prefix + stem] = os.path.join(folder, stem)
            elif child == stem and os.path.isdir(path):
                self._add_folder(path, prefix + stem)

    def _add_folder(self, path: str, name: str) -> None:
        init = os.path.join(path, "__init__.py")
        self._consult(init)
        if os.path.isfile(init):
            regular = self._is_mine(init) and not _only_declares_namespace(init)
        else:
            inits = (child for child in list_folder(path) if child.startswith("__init__."))
            regular = any(child.endswith(_MODULE_SUFFIXES) for child in inits)
        if regular:
            self.modules[name] = path
        elif name != "bin" and name.count(".") < _MAX_NAMESPACE_DEPTH:
            self.namespaces[name] = path
            self._scan(path, f"{name}.")

    def share(self, name: str) -> None:
        """List the children of the package `name`, whose folder another distribution fills too."""
        if os.path.isdir(self.modules[name]):
            self.namespaces[name] = self.modules[name]
            self._scan(self.modules[name], f"{name}.")

    def _follow(self, pth: str) -> None:
        """Add what a start-up file puts on the path. Its code, being process-wide, never runs."""
        import re

        for line in map(str.strip, _read(pth).splitlines()):
            if finder := re.match(r"(?:import )?(__editable__\w+)\b", line):
                self._follow_finder(os.path.join(self.build.folder, f"{finder[1]}.py"))
            elif (
                pth.endswith(".pth") and line and not line.startswith(("#", "import ", "import\t"))
            ):
                root = os.path.normpath(os.path.join(self.build.folder, line))
                if root != self.build.folder:
                    self._scan(root, "")

    def _follow_finder(self, path: str) -> None:
        """Read the table in the finder that setuptools writes for an editable project."""
        import ast
        import re

        table = re.search(r"(?m)^MAPPING\b[^=]*= *(\{.*\})$", _read(path))
        for name, target in ast.literal_eval(table[1]).items() if table else ():
            if os.path.isdir(target):
                self._add_folder(target, name)
            else:
                self.modules[name] = target.removesuffix(".py")

    def requirements(self) -> list[tuple[str, str | None]]:
        """The dependencies in the distribution's own metadata, for locks that list none."""
        from envknit._formats.requirements import split_requirement

        return [split_requirement(line) for line in self._requirement_lines()]

    def mentions(self, name: str) -> bool:
        """Whether its metadata has a requirement of that name, under any extra or marker."""
        return any(leading_name(line) == name for line in self._requirement_lines())

    def _requirement_lines(self) -> list[str]:
        text = _read(os.path.join(self.metadata, "METADATA")) if self.metadata else ""
        fields = (line.partition(":") for line in text.partition("\n\n")[0].splitlines())
        lines = (value.strip() for key, _, value in fields if key.lower() == "requires-dist")
        return [line for line in lines if line[:1].isalnum()]

    def has_extensions(self) -> bool:
        if not self.build.unmanaged:
            return self.build.native
        for path in self.modules.values():
            folder, stem = os.path.split(path)
            files = [file for file in list_folder(folder) if file.startswith(f"{stem}.")]
            files += [file for _, _, names in os.walk(path) for file in names]
            if any(file.endswith(NATIVE_SUFFIXES) for file in files):
                return True
        return False
