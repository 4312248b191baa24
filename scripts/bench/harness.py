"""Runs envknit, uv and pip under the same conditions, and prints what they cost."""

from __future__ import annotations

import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
ENVKNIT = str(REPOSITORY / "dist" / "envknit")
UV = os.path.realpath(shutil.which("uv") or "uv")
PYTHON = os.path.realpath(sys.executable)


@dataclass
class Side:
    name: str
    cwd: Path
    argv: list[str]
    #: Sets the scene before each run, outside the timing.
    prepare: Callable[[], object] = field(default=lambda: None)


@dataclass
class Form:
    """One form of the executable."""

    name: str
    executable: str
    #: The build's flag for this form.
    flag: str
    #: What chooses the build's tools.
    environ: dict[str, str]

    def build(self, output: str, *flags: str) -> str | None:
        """Returns the build's own account of what it made, or None where it fails."""
        task = [str(REPOSITORY / "scripts" / "deno"), "task", "--quiet", "build", self.flag]
        argv = [*task, "--output", output, *flags]
        done = subprocess.run(
            argv, cwd=REPOSITORY, env=self.environ, capture_output=True, text=True
        )
        return None if done.returncode else done.stderr.rpartition(": ")[2].strip()


def build_forms(folder: Path) -> list[Form]:
    """The self-extracting form on the pinned Deno, and the compiled one where it can be made."""
    pinned = {k: v for k, v in os.environ.items() if k not in ("DENO", "DENORT_BIN")}
    forms = []
    for name, flag, environ in [
        ("self-extracting", "--self-extracting", pinned),
        ("compiled", "--compile", dict(os.environ)),
    ]:
        form = Form(name, str(folder / name / "envknit"), flag, environ)
        made = form.build(form.executable)
        print(f"envknit, {made or f'{name}: not measured; `task build {flag}` shows why'}")
        forms += [form] if made else []
    return forms


def remove(*paths: Path) -> None:
    subprocess.run(["rm", "-rf", *map(str, paths)], check=True)


class Bench:
    def __init__(self, folder: Path, index: str, rounds: int) -> None:
        self.folder = folder
        self.rounds = rounds
        self.store = folder / "store"
        self.uv_cache = folder / "uv-cache"
        (folder / "bin").mkdir()
        (folder / "bin" / "uv").symlink_to(UV)
        (folder / "bin" / "python3").symlink_to(PYTHON)
        # Nothing is inherited, so no side compiles at install and every side caches at import.
        self.env = {
            "PATH": f"{folder}/bin:/usr/bin:/bin",
            "HOME": str(folder),
            "LANG": "C.UTF-8",
            "ENVKNIT_HOME": str(self.store),
            "UV_CACHE_DIR": str(self.uv_cache),
            "UV_DEFAULT_INDEX": index,
            "UV_PYTHON": PYTHON,
            "UV_PYTHON_DOWNLOADS": "never",
            "PIP_CONFIG_FILE": os.devnull,
            "PIP_INDEX_URL": index,
        }

    def run(self, cwd: Path, *argv: str) -> str:
        done = subprocess.run(argv, cwd=cwd, env=self.env, capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(f"{' '.join(argv)} failed:\n{done.stdout}{done.stderr}")
        return done.stdout

    def project(self, name: str, packages: list[str]) -> Path:
        """A folder that both envknit and uv have locked, for the same Python."""
        folder = self.folder / name
        folder.mkdir()
        config = {"environments": {"default": {"packages": packages}}}
        (folder / "envknit.yaml").write_text(json.dumps(config))
        (folder / "pyproject.toml").write_text(
            f'[project]\nname = "bench"\nversion = "0"\ndependencies = {json.dumps(packages)}\n'
            f'requires-python = ">=3.{sys.version_info[1]}"\n'
        )
        self.run(folder, ENVKNIT, "lock")
        self.run(folder, UV, "lock")
        return folder

    def seconds(self, side: Side) -> float:
        side.prepare()
        # Otherwise one side would pay for writing out what the other left.
        os.sync()
        started = time.perf_counter()
        self.run(side.cwd, *side.argv)
        return time.perf_counter() - started

    def peak_megabytes(self, side: Side) -> float:
        """The high-water mark of the started process itself, without its children."""
        side.prepare()
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(
            side.argv, cwd=side.cwd, env=self.env, stdout=quiet, stderr=quiet
        )
        peak = 0
        while process.poll() is None:
            with suppress(OSError):
                mark = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
                peak = max(peak, int(mark[1]) if mark else 0)
            time.sleep(0.001)
        return peak / 1024

    def medians(self, sides: list[Side], rounds: int) -> list[float]:
        """The sides take turns, after one round that warms what each may keep warm."""
        samples = [[self.seconds(side) for side in sides] for _ in range(rounds + 1)][1:]
        return [statistics.median(column) for column in zip(*samples, strict=True)]

    def compare(self, work: str, ours: list[Side], others: list[Side], rounds: int = 0) -> None:
        """Prints a row for each side. Another's row has each of our times over its own."""
        medians = self.medians(ours + others, rounds or self.rounds)
        for index, (side, median) in enumerate(zip(ours + others, medians, strict=True)):
            over = medians[: len(ours)] if index >= len(ours) else []
            ratios = "; ".join(f"{each / median:.2f}" for each in over)
            memory = f"{self.peak_megabytes(side):.0f} MB"
            row("" if index else work, side.name, f"{median * 1e3:.0f} ms", ratios, memory)


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))
