"""How time and memory grow from 150 to 1,500 packages, with a workspace, and with a wheel."""

from __future__ import annotations

import json
import os
from functools import partial
from pathlib import Path

from harness import ENVKNIT, Bench, Side, header, remove, row
from wheelhouse import generate

SIZES = (150, 1500)
MEMBERS = (30, 300)
LARGE_MEGABYTES = 512
#: A build backend that needs nothing, so that the members' builds take as little as they can.
BACKEND = """
import os, zipfile

def build_editable(wheel_directory, config_settings=None, metadata_directory=None):
    name = os.path.basename(os.getcwd())
    info, wheel = f"{name}-1.dist-info", f"{name}-1-py3-none-any.whl"
    with zipfile.ZipFile(os.path.join(wheel_directory, wheel), "w") as archive:
        archive.writestr(f"{name}.pth", os.getcwd())
        metadata = f"Metadata-Version: 2.1\\nName: {name}\\nVersion: 1\\n"
        archive.writestr(f"{info}/METADATA", metadata)
        archive.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\n")
        paths = [*archive.namelist(), f"{info}/RECORD"]
        archive.writestr(paths[-1], "".join(f"{path},,\\n" for path in paths))
    return wheel
"""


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


def workspace_commands(bench: Bench, size: int) -> list[Side]:
    """A uv workspace in which each member needs the two before it."""
    root = bench.folder / f"workspace-{size}"
    build = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
    for number in range(size):
        member = root / f"m{number}"
        member.mkdir(parents=True)
        needs = json.dumps([f"m{each}" for each in range(max(number - 2, 0), number)])
        project = f'[project]\nname = "m{number}"\nversion = "1"\ndependencies = {needs}\n'
        (member / "pyproject.toml").write_text(build + project)
        (member / "backend.py").write_text(BACKEND)
    sources = "".join(f"m{number}.workspace = true\n" for number in range(size))
    config = root / "pyproject.toml"
    config.write_text(f'[tool.uv.workspace]\nmembers = ["m*"]\n[tool.uv.sources]\n{sources}')
    bench.run(root, ENVKNIT, "run", "true")
    last = root / f"m{size - 1}" / "pyproject.toml"
    unedited = last.read_text()

    def undo_add() -> None:
        last.write_text(unedited)
        bench.run(root, ENVKNIT, "lock")

    add = [ENVKNIT, "add", "--no-install", f"g{SIZES[0]}n{SIZES[0] - 1}"]
    return [
        Side("run", root, [ENVKNIT, "run", "true"]),
        Side("run after an edit", root, [ENVKNIT, "run", "true"], config.touch),
        Side("check", root, [ENVKNIT, "check"]),
        Side("lock", root, [ENVKNIT, "lock"], partial(remove, root / "envknit.lock.yaml")),
        Side("add --no-install", last.parent, add, undo_add),
    ]


def compare(bench: Bench, titles: list[str], small: list[Side], large: list[Side]) -> None:
    header("work", *titles, "time ratio", "memory ratio")
    for sides in zip(small, large, strict=True):
        times = bench.medians(list(sides), bench.rounds)
        peaks = [bench.peak_megabytes(side) for side in sides]
        cells = [f"{t * 1e3:.0f} ms, {peak:.0f} MB" for t, peak in zip(times, peaks, strict=True)]
        row(
            f"`{sides[0].name}`", *cells, f"{times[1] / times[0]:.1f}", f"{peaks[1] / peaks[0]:.1f}"
        )


def measure(bench: Bench) -> None:
    graphs = [commands(bench, size) for size in SIZES]
    compare(bench, [f"{size} packages" for size in SIZES], *graphs)
    workspaces = [workspace_commands(bench, size) for size in MEMBERS]
    compare(bench, [f"{size} members" for size in MEMBERS], *workspaces)

    project = bench.project("large", ["large"])
    header(f"with a {LARGE_MEGABYTES} MB wheel", "peak memory")
    forget = partial(remove, bench.store / "packages" / "large")
    for side in [
        Side("install", project, [ENVKNIT, "install"], forget),
        Side("verify", project, [ENVKNIT, "verify"]),
    ]:
        row(f"`{side.name}`", f"{bench.peak_megabytes(side):.0f} MB")
