"""Workers beside RPyC and multiprocessing: python scripts/bench/workers.py [--rounds N]

It installs numpy and RPyC with dist/envknit into a temporary store, and runs itself there. The
sides of each comparison take turns, so that a change in the machine's load reaches them all.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

BINARY = Path(__file__).resolve().parents[2] / "dist" / "envknit"
CALLS = 2000
ARRAY_BYTES = 256 * 1024 * 1024

# Prints the seconds that the first worker takes, with envknit's own imports and the lock's reading.
FIRST_WORKER = """
import sys, time
started = time.perf_counter()
import envknit
with envknit.worker("numpy", sys.argv[1]):
    print(time.perf_counter() - started)
"""

Side = Callable[[], float]


def timed(work: Callable[[], object], times: int = 1) -> Side:
    def side() -> float:
        started = time.perf_counter()
        for _ in range(times):
            work()
        return (time.perf_counter() - started) / times

    return side


def compare(title: str, sides: dict[str, Side], rounds: int) -> None:
    """Print a row for each side, with its ratio to the first."""
    samples = [[side() for side in sides.values()] for _ in range(rounds + 1)][1:]
    medians = [statistics.median(column) for column in zip(*samples, strict=True)]
    for name, median in zip(sides, medians, strict=True):
        shown = f"{median * 1e6:.0f} µs" if median < 1e-3 else f"{median * 1e3:.0f} ms"
        print(f"| {title} | {name} | {shown} | {median / medians[0]:.2f} |", flush=True)


def serve_pipe(pipe: Any) -> None:
    array = import_module("numpy").ones(ARRAY_BYTES // 8)
    while (request := pipe.recv()) is not None:
        if isinstance(request, int):
            pipe.send(request)
        else:
            pipe.send(array if isinstance(request, str) else request.sum())


def measure(rounds: int) -> None:
    envknit, numpy, rpyc = map(import_module, ("envknit", "numpy", "rpyc"))
    version = numpy.__version__
    pipe, far = multiprocessing.Pipe()
    echo = multiprocessing.get_context("spawn").Process(target=serve_pipe, args=(far,), daemon=True)
    echo.start()
    connection = rpyc.classic.connect_multiprocess()

    def exchange(request: object) -> object:
        pipe.send(request)
        return pipe.recv()

    print(f"Python {sys.version.split()[0]}, numpy {version}, RPyC {rpyc.__version__}\n")
    print("| work | side | median | ratio |\n| --- | --- | ---: | ---: |")
    with envknit.worker("numpy", version) as np:
        theirs = connection.modules.numpy.isscalar
        calls = {
            "`multiprocessing.Pipe`, bare": lambda: exchange(1),
            "worker, `np.isscalar(1)`": lambda: np.isscalar(1),
            "worker, `np.zeros(1)`, a new proxy": lambda: np.zeros(1),
            "RPyC, `isscalar(1)`, looked up before": lambda: theirs(1),
        }
        compare("small call", {name: timed(call, CALLS) for name, call in calls.items()}, rounds)
        connection.close()

        # Each side sums the array, so that memory which is mapped but never read does not win.
        here, there = numpy.ones(ARRAY_BYTES // 8), np.ones(ARRAY_BYTES // 8)
        sent = {"pickled through a pipe": lambda: exchange(here), "worker": lambda: np.sum(here)}
        compare("256 MB in", {name: timed(work) for name, work in sent.items()}, rounds)
        fetched = {
            "pickled through a pipe": lambda: numpy.sum(exchange("array")),
            "worker": lambda: numpy.asarray(there).sum(),
        }
        compare("256 MB out", {name: timed(work) for name, work in fetched.items()}, rounds)
    pipe.send(None)
    echo.join()

    def later_worker() -> float:
        envknit.ProcessPool().shutdown()
        return timed(lambda: envknit.worker("numpy", version).__enter__())()

    first = [sys.executable, "-c", FIRST_WORKER, version]
    starts = {
        '`python -c "import numpy"`': timed(
            lambda: subprocess.run([sys.executable, "-c", "import numpy"], check=True)
        ),
        "worker": later_worker,
        "first worker, with `import envknit`": lambda: float(subprocess.check_output(first)),
    }
    compare("start", starts, 3 * rounds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--measure", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    if options.measure:
        measure(options.rounds)
        return
    if not BINARY.exists():
        sys.exit(f"{BINARY} is missing; run `scripts/deno task build`")
    with tempfile.TemporaryDirectory() as folder:
        environ = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "ENVKNIT_"))}
        environ["ENVKNIT_HOME"] = os.path.join(folder, "home")
        inside = ["python", os.path.abspath(__file__), "--measure", f"--rounds={options.rounds}"]
        for command in (["init"], ["add", "numpy", "rpyc"], ["run", "--", *inside]):
            output = None if command[0] == "run" else sys.stderr
            subprocess.run([BINARY, *command], cwd=folder, env=environ, stdout=output, check=True)


if __name__ == "__main__":
    main()
