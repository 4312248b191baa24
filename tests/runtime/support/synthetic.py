"""Made-up stores, locks and views in the formats of docs/store.md."""

from __future__ import annotations

import hashlib
import json
import os
import pickle
import re
import shutil
import subprocess
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import yaml

from support.platforms import IS_WINDOWS
from support.pythons import Python, check


@dataclass(frozen=True)
class Built:
    """A build in the store, and its entry for a lock."""

    folder: Path
    entry: dict[str, object]

    def locked(self, **keys: object) -> Built:
        """The same build with further keys in its entry, such as `dev` or `marker`."""
        return Built(self.folder, self.entry | keys)


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        data = content if isinstance(content, bytes) else textwrap.dedent(content).encode()
        path.write_bytes(data)


def file_stem(name: str, version: str) -> str:
    return f"{re.sub(r'[-_.]+', '_', name)}-{version}"


def install(
    folder: Path,
    name: str,
    version: str,
    files: Mapping[str, str | bytes],
    requires: Sequence[str] = (),
    entry_points: str = "",
) -> None:
    """Write a distribution as `pip install --target` does. `@VERSION@` in text is filled in."""
    info = f"{file_stem(name, version)}.dist-info"
    headers = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    headers += [f"Requires-Dist: {requirement}" for requirement in requires]
    content = {
        path: text.replace("@VERSION@", version) if isinstance(text, str) else text
        for path, text in files.items()
    }
    content[f"{info}/METADATA"] = "\n".join(headers) + "\n"
    content[f"{info}/entry_points.txt"] = entry_points
    content[f"{info}/RECORD"] = "".join(f"{path},,\n" for path in content)
    write_files(folder, content)


class World:
    """A store under `home` and a project under `project`, with scenarios run by `python`."""

    def __init__(self, root: Path, python: Python) -> None:
        self.python = python
        self.home = root / "home"
        self.project = root / "project"
        self.project.mkdir(parents=True)
        self.lock_path = self.project / "envknit.lock.yaml"
        self.environ = {"ENVKNIT_HOME": str(self.home)}

    def build(
        self,
        name: str,
        version: str,
        files: Mapping[str, str | bytes] | None = None,
        *,
        requires: Sequence[str] = (),
        tag: str = "py3-none-any",
        entry_points: str = "",
        origin: str | None = None,
    ) -> Built:
        """Add a build. By default it is one package that holds its `__version__`."""
        normal = re.sub(r"[-_.]+", "-", name).lower()
        if files is None:
            files = {f"{normal.replace('-', '_')}/__init__.py": "__version__ = '@VERSION@'"}
        digest = hashlib.sha256(pickle.dumps((name, version, tag, dict(files), origin))).hexdigest()
        folder = self.home / "packages" / normal / version / f"{tag}-{digest[:12]}"
        install(folder, name, version, files, requires, entry_points)
        record = {
            "format": 1,
            "name": normal,
            "version": version,
            "origin": origin or f"sha256:{digest}",
            "tags": [tag],
            "native": any(path.endswith((".so", ".pyd")) for path in files),
        }
        write_files(folder, {".envknit/build.json": json.dumps(record)})
        entry: dict[str, object] = {"name": normal, "version": version}
        if requires:
            entry["dependencies"] = list(requires)
        if not origin:
            entry["artifacts"] = {f"{file_stem(name, version)}-{tag}.whl": f"sha256:{digest}"}
        return Built(folder, entry)

    def lock(
        self, requires_python: Mapping[str, str] | None = None, **environments: Sequence[Built]
    ) -> Path:
        ranges = requires_python or {}
        document = {
            "schema_version": "1.1",
            "inputs": {env: {"requires_python": ranges.get(env, ">=3.10")} for env in environments},
            "environments": {
                env: [built.entry for built in builds] for env, builds in environments.items()
            },
        }
        self.lock_path.write_text(yaml.safe_dump(document, sort_keys=False), encoding="utf-8")
        return self.lock_path

    def view(self, env: str, builds: Sequence[Built], python: Python | None = None) -> Python:
        """Link a view as the project's `env`, and give its interpreter."""
        python = python or self.python
        key = hashlib.sha256(os.fsencode(self.project.resolve().as_posix())).hexdigest()[:16]
        link = self.home / "projects" / "v1" / key / "envs" / env
        link.parent.mkdir(parents=True, exist_ok=True)
        home = Path(python.executable).parent
        if IS_WINDOWS:
            folder, site_packages, executable = link, "Lib/site-packages", "Scripts/python.exe"
            launcher = "venvlauncher.exe" if python.info >= (3, 13) else "python.exe"
            write_files(
                folder, {executable: (home / "Lib/venv/scripts/nt" / launcher).read_bytes()}
            )
        else:
            folder = self.home / "views" / "v1" / f"{env}-{python.version}"
            site_packages, executable = f"lib/python{python.version}/site-packages", "bin/python"
            (folder / "bin").mkdir(parents=True)
            (folder / executable).symlink_to(python.executable)
            link.symlink_to(folder)
        (folder / site_packages).mkdir(parents=True)
        write_files(
            folder, {"pyvenv.cfg": f"home = {home}\ninclude-system-site-packages = false\n"}
        )
        for built in builds:
            shutil.copytree(
                built.folder,
                folder / site_packages,
                ignore=shutil.ignore_patterns(".envknit"),
                copy_function=lambda source, to: os.path.exists(to) or os.link(source, to),
                dirs_exist_ok=True,
            )
        record = {
            "format": 1,
            "home": str(self.home),
            "packages_dir": str(self.home / "packages"),
            "python": {"executable": python.executable, "version": python.full_version},
            "site_packages": site_packages,
            "packages": [
                {"name": b.entry["name"], "version": b.entry["version"], "path": str(b.folder)}
                for b in builds
            ],
        }
        write_files(folder, {"envknit-view.json": json.dumps(record)})
        return Python(str(folder / executable), python.full_version)

    def enter(self, env: str, builds: Sequence[Built]) -> None:
        """Run later scenarios as `envknit run --env ENV` would, in a view of `builds`."""
        self.python = self.view(env, builds)
        self.environ |= {"ENVKNIT_ENV": env, "ENVKNIT_LOCK": str(self.lock_path)}

    def attempt(self, code: str, **environ: str) -> subprocess.CompletedProcess[str]:
        return self.python.run(code, cwd=self.project, env=self.environ | environ)

    def run(self, code: str, **environ: str) -> str:
        """Run a scenario that must exit 0 with nothing on stderr, and give its output."""
        result = self.attempt(code, **environ)
        output = check(result)
        assert not result.stderr, result.stderr
        return output
