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
#: The least that a trial can do: one Python imports each of the library's modules.
IMPORT_ALL = """import contextlib, pkgutil, sys
for module in pkgutil.walk_packages(__import__(sys.argv[1]).__path__, sys.argv[1] + ".", str):
    with contextlib.suppress(Exception):
        __import__(module.name)
"""
BARE_STEPS = '"$0" add "$1" "$2" && "$0" run -- python -c "$3" "$4"'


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
    header("library", "cure", "`add` with that cure's flag", "`add --fix`", "the bare steps")
    for have, library, cure in PAIRS:
        prepare = partial(start_afresh, bench, folder, have)
        module = library.partition("==")[0].replace("-", "_")
        commands = [
            [ENVKNIT, "add", f"--{cure}", library],
            ["sh", "-c", BARE_STEPS, ENVKNIT, f"--{cure}", library, IMPORT_ALL, module],
            [ENVKNIT, "add", "--fix", library],
        ]
        sides = [Side(library, folder, argv, prepare) for argv in commands]
        named, bare, fixed = bench.medians(sides, bench.rounds)
        if cure not in (folder / "envknit.yaml").read_text():
            raise SystemExit(f"--fix did not {cure} {library}")
        cells = [f"{each * 1e3:.0f} ms ({each / named:.1f})" for each in (fixed, bare)]
        row(library, cure, f"{named * 1e3:.0f} ms", *cells)
