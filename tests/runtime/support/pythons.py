"""Finds the supported CPythons, and runs scenarios in them."""

from __future__ import annotations

import functools
import os
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[3]
RUNTIME = REPOSITORY / "runtime_py"
PYENV = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")


def clean_environ() -> dict[str, str]:
    """The caller's variables, less those by which an outer `envknit run` would leak in."""
    leaks = ("ENVKNIT_", "PYTHON", "VIRTUAL_ENV", "PYTEST_")
    kept = {key: value for key, value in os.environ.items() if not key.startswith(leaks)}
    return kept | {"UV_PYTHON_DOWNLOADS": "never", "PYTHONIOENCODING": "utf-8"}


def check(result: subprocess.CompletedProcess[str]) -> str:
    """The output of a process that must have succeeded."""
    assert result.returncode == 0, f"exit {result.returncode}\n{result.stdout}\n{result.stderr}"
    return result.stdout


@dataclass(frozen=True)
class Python:
    executable: str
    full_version: str

    @property
    def version(self) -> str:
        return ".".join(self.full_version.split(".")[:2])

    @property
    def info(self) -> tuple[int, ...]:
        return tuple(map(int, self.version.split(".")))

    def run(
        self,
        code: str,
        *,
        cwd: Path,
        env: Mapping[str, str] | None = None,
        timeout: float = 120,
    ) -> subprocess.CompletedProcess[str]:
        """Run `code` as the script `scenario.py` in `cwd`, with the checkout's runtime."""
        script = cwd / "scenario.py"
        script.write_text(textwrap.dedent(code), encoding="utf-8")
        environ = clean_environ() | {"PYTHONPATH": str(RUNTIME), **(env or {})}
        # Without `site`, packages that happen to be installed in the interpreter stay unseen.
        flags = [] if Path(self.executable).parents[1].joinpath("pyvenv.cfg").exists() else ["-S"]
        command = [self.executable, *flags, str(script)]
        return subprocess.run(
            command, cwd=cwd, env=environ, capture_output=True, encoding="utf-8", timeout=timeout
        )


@functools.cache
def find_python(version: str) -> Python | None:
    """The standard build of a version such as `3.12`."""
    installed = PYENV.glob(f"versions/{version}.*/bin/python")
    candidates = [sys.executable, *map(str, sorted(installed, reverse=True))]
    # On Windows each is python.exe, and the library beside it tells its version.
    library = f"python{version.replace('.', '')}.dll"
    candidates += [
        f"{each}/python.exe" for each in os.get_exec_path() if Path(each, library).exists()
    ]
    candidates += filter(None, [shutil.which(f"python{version}")])
    facts = "os.path.realpath(sys._base_executable), sys.version.split()[0]"
    facts += ", getattr(sys, 'abiflags', '')"
    probe = f"import os, sys; print({facts}, sep=chr(10))"
    for candidate in candidates:
        result = subprocess.run([candidate, "-Ic", probe], capture_output=True, text=True)
        if result.returncode == 0:
            executable, full_version, flags = result.stdout.splitlines()
            python = Python(executable, full_version)
            if python.version == version and "t" not in flags:
                return python
    return None


def _versions() -> list[str]:
    """The supported versions, and any newer that is here."""
    supported = [f"3.{minor}" for minor in range(10, 16)]
    names = [f"3.{minor}" for minor in range(16, 30)]
    here = [n for n in names if shutil.which(f"python{n}") or any(PYENV.glob(f"*/*/bin/python{n}"))]
    return supported + [name for name in here if name not in supported]


VERSIONS = _versions()


def installed_from(oldest: str) -> list[str]:
    """The versions from `oldest` on that are here. test_pythons.py says which are not."""
    return [version for version in VERSIONS[VERSIONS.index(oldest) :] if find_python(version)]
