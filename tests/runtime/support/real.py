"""Projects of real packages, installed by the built executable into one shared store."""

from __future__ import annotations

import hashlib
import json
import subprocess
import sys
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from support.pythons import Python, check, clean_environ


def numpys(python: Python) -> tuple[str, str]:
    """An older and a newer numpy that have wheels for this Python."""
    newer = {(3, 13): ("2.1.3", "2.2.4"), (3, 14): ("2.3.2", "2.3.5"), (3, 15): ("2.5.2", "2.5.5")}
    return newer.get(min(python.info, (3, 15)), ("1.26.4", "2.2.4"))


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
            text=True,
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
        with open(folder / ".installed", "a+") as marker:
            if sys.platform != "win32":  # There the tests run in one process.
                import fcntl

                fcntl.flock(marker, fcntl.LOCK_EX)
            if not Path(marker.name).stat().st_size:
                (folder / "envknit.yaml").write_text(text)
                check(project.envknit("install"))
                marker.write("yes")
        return project
