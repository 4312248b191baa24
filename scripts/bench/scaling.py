"""How time and memory grow from 150 to 1,500 packages, and with a wheel's size."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path

from harness import ENVKNIT, Bench, Side, header, remove, row
from wheelhouse import generate

SIZES = (150, 1500)
LARGE_MEGABYTES = 512


def make_wheels(folder: Path) -> None:
    """Layers of ten packages, each needing three of the next layer: a graph full of diamonds."""
    for size in SIZES:
        for number in range(size):
            below = [(number // 10 + 1) * 10 + (number + step) % 10 for step in range(3)]
            generate(folder, f"g{size}n{number}", [f"g{size}n{n}" for n in below if n < size])
    generate(folder, "large", [], os.urandom(1 << 20) * LARGE_MEGABYTES)


def commands(bench: Bench, size: int) -> list[Side]:
    project = bench.project(f"graph-{size}", [f"g{size}n{number}" for number in range(10)])
    python = f"{bench.run(project, ENVKNIT, 'env', 'path').strip()}/bin/python"
    configure = "import envknit; envknit.configure_from_lock('envknit.lock.yaml')"

    def empty_store() -> None:
        remove(*bench.store.glob(f"packages/g{size}n*"), Path(python).parents[1].resolve())

    return [
        Side("install", project, [ENVKNIT, "install"], empty_store),
        Side("run", project, [ENVKNIT, "run", "true"]),
        Side("tree", project, [ENVKNIT, "tree", "--depth", str(size)]),
        Side("why", project, [ENVKNIT, "why", f"g{size}n{size - 1}"]),
        Side("configure_from_lock", project, [python, "-c", configure]),
    ]


def measure(bench: Bench) -> None:
    header("work", *(f"{size} packages" for size in SIZES), "time ratio", "memory ratio")
    for sides in zip(*(commands(bench, size) for size in SIZES), strict=True):
        times = bench.medians(list(sides), bench.rounds)
        peaks = [bench.peak_megabytes(side) for side in sides]
        cells = [f"{t * 1e3:.0f} ms, {peak:.0f} MB" for t, peak in zip(times, peaks, strict=True)]
        row(
            f"`{sides[0].name}`", *cells, f"{times[1] / times[0]:.1f}", f"{peaks[1] / peaks[0]:.1f}"
        )

    project = bench.project("large", ["large"])
    header(f"with a {LARGE_MEGABYTES} MB wheel", "peak memory")
    forget = partial(remove, bench.store / "packages" / "large")
    for side in [
        Side("install", project, [ENVKNIT, "install"], forget),
        Side("verify", project, [ENVKNIT, "verify"]),
    ]:
        row(f"`{side.name}`", f"{bench.peak_megabytes(side):.0f} MB")
