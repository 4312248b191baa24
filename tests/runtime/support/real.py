"""Projects of real packages, installed by the built executable into one shared store."""

from __future__ import annotations

import contextlib
import hashlib
import json
import subprocess
import textwrap
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pytest

from support.pythons import Python, check, clean_environ, find_python


def numpys(python: Python) -> tuple[str, str]:
    """An older and a newer numpy that have wheels for this Python."""
    newer = {(3, 13): ("2.1.3", "2.2.4"), (3, 14): ("2.3.2", "2.3.5"), (3, 15): ("2.5.2", "2.5.5")}
    return newer.get(min(python.info, (3, 15)), ("1.26.4", "2.2.4"))


def older_python() -> Python:
    """One for which old versions such as pandas 1.5 have wheels."""
    return find_python("3.11") or find_python("3.10") or pytest.skip("needs CPython 3.10 or 3.11")


@contextlib.contextmanager
def _held(marker: Path) -> Iterator[None]:
    """Keeps other processes out, for as long as this one has made the folder `marker`."""
    while True:
        with contextlib.suppress(FileExistsError):
            marker.mkdir()
            break
        time.sleep(0.05)
    try:
        yield
    finally:
        marker.rmdir()


@dataclass(frozen=True)
class Project:
    """An installed project. Tests share it, so they do not write into it."""

    binary: Path
    home: Path
    folder: Path

    @property
    def lock_path(self) -> Path:
        return self.folder / "envknit.lock.yaml"

    @property
    def environ(self) -> dict[str, str]:
        """What a Python outside `envknit run` needs to find the project."""
        return {"ENVKNIT_HOME": str(self.home), "ENVKNIT_LOCK": str(self.lock_path)}

    def envknit(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [str(self.binary), *arguments],
            cwd=self.folder,
            env=clean_environ() | {"ENVKNIT_HOME": str(self.home)},
            capture_output=True,
            encoding="utf-8",
            timeout=600,
        )

    def run(self, code: str, *flags: str) -> str:
        """Run `code` under `envknit run`, and so with the runtime that the executable embeds."""
        return check(self.envknit("run", *flags, "--", "python", "-c", textwrap.dedent(code)))


@dataclass(frozen=True)
class RealProjects:
    binary: Path
    root: Path

    def __call__(
        self, python: Python | Mapping[str, Python], **environments: Sequence[str]
    ) -> Project:
        """The project with these requirements, on one Python or on one for each environment."""
        pythons = dict.fromkeys(environments, python) if isinstance(python, Python) else python
        config = {
            env: {"python_version": pythons[env].version, "packages": list(packages)}
            for env, packages in environments.items()
        }
        text = json.dumps({"environments": config}, indent=2)
        folder = self.root / hashlib.sha256(text.encode()).hexdigest()[:12]
        folder.mkdir(parents=True, exist_ok=True)
        project = Project(self.binary, self.root / "home", folder)
        # Several pytest-xdist workers may want one project at once.
        with _held(folder / ".installing"):
            if not (folder / ".installed").exists():
                (folder / "envknit.yaml").write_text(text)
                check(project.envknit("install"))
                (folder / ".installed").touch()
        return project
