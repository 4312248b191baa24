"""What the trials of `add --fix` cost, beside the `add` that names the same cure."""

from __future__ import annotations

import json
from functools import partial
from pathlib import Path

from harness import ENVKNIT, Bench, Side, header, remove, row

#: What the project has, the library that conflicts with it, and the cure that `--fix` keeps.
PAIRS = [
    (["sphinx==8.0.2"], "sphinx-rtd-theme==2.0.0", "relax"),
    (["websockets==14.1"], "gradio-client==1.5.0", "relax"),
    (["django==5.0"], "django-celery-beat==2.5.0", "relax"),
    (["urllib3>=2"], "botocore==1.29.146", "relax"),
    (["django==4.2", "pydantic>=2"], "django-flatpickr==2.0.1", "isolate"),
    (["pydantic>=2"], "anthropic==0.3.6", "isolate"),
]
DOWNLOADS = [each for have, library, _ in PAIRS for each in (have, [library])]


def start_afresh(bench: Bench, folder: Path, have: list[str]) -> None:
    """The project is installed, and the store has never seen the library."""
    remove(folder, *(path for path in bench.store.glob("*") if path.name != "app"))
    folder.mkdir()
    (folder / "envknit.yaml").write_text(
        json.dumps({"environments": {"default": {"packages": have}}})
    )
    bench.run(folder, ENVKNIT, "install")


def measure(bench: Bench) -> None:
    folder = bench.folder / "conflict"
    header("library", "cure", "`add --fix`", "`add` with that cure's flag", "ratio")
    for have, library, cure in PAIRS:
        prepare = partial(start_afresh, bench, folder, have)
        sides = [
            Side(flag, folder, [ENVKNIT, "add", f"--{flag}", library], prepare)
            for flag in (cure, "fix")
        ]
        named, fixed = bench.medians(sides, bench.rounds)
        if cure not in (folder / "envknit.yaml").read_text():
            raise SystemExit(f"--fix did not {cure} {library}")
        row(library, cure, f"{fixed * 1e3:.0f} ms", f"{named * 1e3:.0f} ms", f"{fixed / named:.2f}")
