"""Every benchmark, as Markdown tables: scripts/deno task bench [--rounds N] [--no-pip] [PART...]"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import against_uv
import first_use
import fixing
import scaling
import wheelhouse
from against_uv import CHANGES, DATA, MORE, WEB
from harness import REPOSITORY, Bench

AGAINST_UV = ["run", "cold", "warm", "change", "add", "lock", "disk"]
RUNTIME = ["in_process", "workers"]
PARTS = [*AGAINST_UV, "cures", "scaling", "first_use", *RUNTIME]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument(
        "--no-pip", action="store_true", help="leave the slowest side out of `cold`"
    )
    arguments = parser.parse_args()
    parts = arguments.parts or PARTS
    if not set(parts) <= set(PARTS):
        parser.error(f"choose from {', '.join(PARTS)}")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

    real = REPOSITORY / ".tools" / "wheels"
    for requirements in (WEB + DATA + MORE, CHANGES[:1], CHANGES[1:], *fixing.DOWNLOADS):
        wheelhouse.download(requirements, real)
    with tempfile.TemporaryDirectory(prefix="envknit-bench-") as temporary:
        folder = Path(temporary).resolve()
        generated = folder / "wheels"
        generated.mkdir()
        if {"scaling", "first_use"} & set(parts):
            scaling.make_wheels(generated)
            first_use.make_wheels(generated)
        bench = Bench(folder, wheelhouse.serve([real, generated]), arguments.rounds)
        if set(parts) & set(AGAINST_UV):
            against_uv.measure(bench, parts, with_pip=not arguments.no_pip)
        if "cures" in parts:
            fixing.measure(bench)
        if "scaling" in parts:
            scaling.measure(bench)
        if "first_use" in parts:
            first_use.measure(bench)
    for script in (name for name in RUNTIME if name in parts):
        print(flush=True)
        subprocess.run([sys.executable, Path(__file__).with_name(f"{script}.py")], check=True)


if __name__ == "__main__":
    main()
