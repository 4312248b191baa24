"""What a process pays for its first block or isolated import, and for isolation it never uses."""

from __future__ import annotations

import json
import statistics
import time
from pathlib import Path

from harness import ENVKNIT, PYTHON, Bench, Side, header, row
from scaling import SIZES
from wheelhouse import generate

TIMED = """from time import perf_counter as now
start = now()
{}
print(now() - start)"""
BLOCK = "import envknit\nwith envknit.use('contested', '1'): import contested"
ISOLATED = "import pinning"
ROUNDS = 31


def make_wheels(folder: Path) -> None:
    for version in "12":
        generate(folder, "contested", [], version=version)
    generate(folder, "pinning", ["contested<2"], source="import contested")


def project(bench: Bench, name: str, environments: dict[str, dict[str, list[str]]]) -> Side:
    """The Python of a new project's default environment, started as an editor would."""
    folder = bench.folder / name
    folder.mkdir()
    (folder / "envknit.yaml").write_text(json.dumps({"environments": environments}))
    bench.run(folder, ENVKNIT, "install")
    return Side(name, folder, [f"{bench.run(folder, ENVKNIT, 'env', 'path').strip()}/bin/python"])


def milliseconds(bench: Bench, python: Side, code: str) -> tuple[float, float]:
    """The time of the very first process, and the median of those after it."""
    # Files that have only just been written are not trusted for a snapshot.
    time.sleep(0.1)
    argv = [*python.argv, "-c", TIMED.format(code)]
    first, *later = (float(bench.run(python.cwd, *argv)) * 1e3 for _ in range(ROUNDS + 1))
    return first, statistics.median(later)


def measure(bench: Bench) -> None:
    bench.run(bench.folder, PYTHON, "-m", "venv", "--without-pip", "plain")
    header("packages", "first block", "once a lock", "first isolated import", "unused isolation")
    for size in SIZES:
        roots = [f"g{size}n{number}" for number in range(10)]
        new, old = ({"packages": [*roots, f"contested=={version}"]} for version in "21")
        two = project(bench, f"blocks-{size}", {"default": new, "legacy": old})
        isolating = {"packages": [*new["packages"], "pinning"], "isolate": ["pinning"]}
        one = project(bench, f"isolated-{size}", {"default": isolating})
        once, block = milliseconds(bench, two, BLOCK)
        _, isolated = milliseconds(bench, one, ISOLATED)
        # The virtualenv gets the same folders, since Python lists its site-packages at start-up.
        (site,) = Path(one.argv[0]).parents[1].glob("lib/*/site-packages")
        (plain,) = (bench.folder / "plain").glob("lib/*/site-packages")
        for child in site.iterdir():
            (plain / child.name.replace(".pth", "")).mkdir(exist_ok=True)
        pythons = (one.argv[0], str(bench.folder / "plain" / "bin" / "python"))
        ours, theirs = bench.medians(
            [Side("", one.cwd, [p, "-c", ""]) for p in pythons], ROUNDS * 3
        )
        figures = (block, once, isolated, (ours - theirs) * 1e3)
        row(f"{size:,}", *(f"{figure:.1f} ms" for figure in figures))
