"""The cost of in-process versions: python scripts/bench/in_process.py [--rounds N] [--no-peers]

It installs two versions of requests with dist/envknit into a temporary store. Every sample is a
fresh process with cached bytecode, and the sides of each comparison take turns, so that a change
in the machine's load reaches them all. The peers, PyPI's `depfix` and `envknit`, each get a
virtualenv of their own. A peer that fails, or gives the wrong versions, is reported as such.
Run it with Python 3.11 or later, which depfix needs.
"""

from __future__ import annotations

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import wheelhouse
from harness import ENVKNIT

NEW, OLD, OLD_URLLIB3 = "2.32.3", "2.28.2", "1.26."

# Scenarios, in which each tool fills in its own `{setup}` and `{block}`.
CHECK = f"""
found = requests.__version__, requests.packages.urllib3.__version__
assert found[0] == "{OLD}" and found[1].startswith("{OLD_URLLIB3}"), "wrong versions %s, %s" % found
"""
WHOLE_PROGRAM = "{setup}\nwith {block}: import requests"
FIRST_IMPORT = """from time import perf_counter as now
{setup}
with {block}:
    start = now()
    import requests
    print(now() - start)
"""
LOOP = """from time import perf_counter as now
{setup}
def loop(times):
    start = now()
    for _ in range(times):
        {body}
    return (now() - start) / times
times = max(3, min(50_000, int(0.01 / min(loop(1), loop(1), loop(1)))))
print(min(loop(times) for _ in range(7)))
"""
# An isolated library at work. Type checks are watched only once the program has its own copy too.
ISOLATED = ["pydantic>=2", "httpx<0.28", "anthropic==0.3.6"]
VALIDATING = """from time import process_time as now
import {modules}
start = now()
for _ in range(50_000):
    anthropic.types.Completion(completion="hi", model="m", stop_reason="end").json()
print(now() - start)
"""


@dataclass(frozen=True)
class Tool:
    """How one tool is started, made ready, and asked for the old version."""

    name: str
    python: str
    module: str
    setup: str
    block: str
    folder: Path
    variables: dict[str, str] = field(default_factory=dict)

    def run(self, code: str) -> str:
        environ = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "ENVKNIT_"))}
        # The peers keep their stores under these.
        environ |= dict.fromkeys(("XDG_CACHE_HOME", "XDG_DATA_HOME"), str(self.folder / "cache"))
        environ |= self.variables
        command = [self.python, "-c", code]
        result = subprocess.run(
            command, cwd=self.folder, env=environ, capture_output=True, text=True
        )
        if result.returncode:
            lines = [line for line in result.stderr.splitlines() if "Error" in line]
            raise RuntimeError((lines or [f"exit {result.returncode}"])[-1][:100])
        return result.stdout


def sample(tool: Tool, code: str) -> float:
    """What the scenario prints, or else how long its process takes."""
    start = time.perf_counter()
    return float(tool.run(code) or time.perf_counter() - start)


def compare(title: str, target: str, sides: list[tuple[Tool, str]], rounds: int) -> None:
    """Print a row for each side, with its ratio to the first."""
    samples: dict[str, list[float]] = {tool.name: [] for tool, _ in sides}
    failures: dict[str, str] = {}
    for _ in range(rounds + 1):
        for tool, code in (side for side in sides if side[0].name not in failures):
            try:
                samples[tool.name].append(sample(tool, code))
            except RuntimeError as error:
                if not tool.name.startswith("PyPI"):
                    raise
                failures[tool.name] = str(error)
    # The first round only warms the caches.
    base = statistics.median(samples[sides[0][0].name][1:])
    for index, (name, values) in enumerate(samples.items()):
        cells = f"fails: `{failures[name]}` |" if name in failures else figures(values[1:], base)
        print(f"| {'' if index else title} | {name} | {cells} | {target if index == 1 else ''} |")


def figures(values: list[float], base: float) -> str:
    median = statistics.median(values)
    scale, unit = (1e3, "ms") if median > 1e-3 else (1e6, "µs") if median > 1e-6 else (1e9, "ns")
    return f"{median * scale:.1f} {unit} | {median / base:.2f}\N{MULTIPLICATION SIGN}"


def view_python(folder: Path, env: str) -> str:
    ask = ["python", "-c", "import sys; print(sys.executable)"]
    environ = os.environ | {"ENVKNIT_HOME": str(folder / "home")}
    command = [str(ENVKNIT), "run", "--env", env, "--", *ask]
    return subprocess.check_output(command, cwd=folder, env=environ, text=True).strip()


def our_tools(folder: Path) -> tuple[Tool, Tool]:
    """The view that has the old version alone, and the one whose default is the new version."""
    python = "{}.{}".format(*sys.version_info)
    environments = {
        env: {"python_version": python, "packages": [f"requests=={version}", "six"]}
        for env, version in (("default", NEW), ("legacy", OLD))
    }
    (folder / "envknit.yaml").write_text(json.dumps({"environments": environments}))
    plain, ours = (view_python(folder, env) for env in ("legacy", "default"))
    setup = "import envknit; envknit.configure_from_lock('envknit.lock.yaml')"
    return (
        Tool("plain", plain, "", "import contextlib", "contextlib.nullcontext()", folder),
        Tool("envknit", ours, "envknit", setup, f"envknit.use('requests', '{OLD}')", folder),
    )


def index_for_depfix(folder: Path) -> dict[str, str]:
    """depfix takes only absolute HTTPS links, so its wheels are served from here."""
    pip = [sys.executable, "-m", "pip", "download", "-qq", "--only-binary=:all:", f"-d{folder}"]
    for version in (NEW, OLD):
        subprocess.run([*pip, f"requests=={version}"], check=True)
    tls, root = wheelhouse.certify(folder)
    return {
        "DEPFIX_INDEX_URL": wheelhouse.serve([folder], tls),
        "SSL_CERT_FILE": str(root),
        "no_proxy": "localhost",
    }


def peer_tools(folder: Path, ours: Tool) -> list[Tool]:
    def pip(python: Path, *arguments: str) -> None:
        subprocess.run([python, "-m", "pip", *arguments], check=True, capture_output=True)

    pythons = {}
    for name, packages in (("depfix", ["depfix"]), ("envknit", ["envknit", "pyyaml"])):
        subprocess.run([sys.executable, "-m", "venv", folder / name / "venv"], check=True)
        pythons[name] = folder / name / "venv" / "bin" / "python"
        pip(pythons[name], "install", *packages, "six", f"requests=={NEW}")
    # That package reads a lock that names a `--target` folder for each version.
    entries = {}
    for env, version in (("default", NEW), ("legacy", OLD)):
        target = str(folder / "envknit" / version)
        pip(pythons["envknit"], "install", "--target", target, f"requests=={version}")
        # It refuses a folder with any extension. These all have pure twins, as ours are run on.
        for extension in Path(target).rglob("*.so"):
            extension.unlink()
        entries[env] = [{"name": "requests", "version": version, "install_path": target}]
    lock = {"schema_version": "1.0", "environments": entries}
    (folder / "envknit" / "envknit.lock.yaml").write_text(json.dumps(lock))
    usage = {
        "depfix": ("import depfix", f"depfix.using('requests=={OLD}')"),
        "envknit": (ours.setup, ours.block),
    }
    variables = {"depfix": index_for_depfix(folder / "wheels"), "envknit": {}}
    return [
        Tool(
            f"PyPI's {name}", str(pythons[name]), name, *usage[name], folder / name, variables[name]
        )
        for name in usage
    ]


def measure(plain: Tool, tools: list[Tool], rounds: int) -> None:
    def row(title: str, target: str, alone: str, with_tool: str, times: int = rounds) -> None:
        sides = [(plain, alone), *((tool, with_tool) for tool in tools)]
        compare(title, target, [(tool, code.format(**vars(tool))) for tool, code in sides], times)

    print("| work | side | median | ratio | target |\n| --- | --- | --- | --- | --- |")
    row("start Python and import the tool", "1.3", "pass", "import {module}", rounds * 3)
    row("first import of requests in a block", "1.15", FIRST_IMPORT, FIRST_IMPORT + CHECK)
    row("that whole program, with the lock", "", "import requests", WHOLE_PROGRAM + CHECK)
    again = LOOP.format(setup=WHOLE_PROGRAM, body="with {block}: import requests")
    cached = LOOP.format(setup="import requests", body="import requests")
    row("enter again, cached import", "50", cached, again)
    # Only this asks the C stack, and only where some locked package has extensions.
    lookup = "sys.modules['requests']"
    plain_lookup = LOOP.format(setup="import requests, sys", body=lookup)
    routed_lookup = LOOP.format(setup=f"{WHOLE_PROGRAM}\nimport requests, sys", body=lookup)
    row(f"`{lookup}`, which has two versions", "", plain_lookup, routed_lookup)
    for module in ("json", "six"):
        alone = LOOP.format(setup="", body=f"import {module}")
        for when, setup, target in (("before", "{setup}", "1"), ("with", WHOLE_PROGRAM, "3.5")):
            code = LOOP.format(setup=setup, body=f"import {module}")
            row(f"cached `import {module}` {when} a second version", target, alone, code)


def measure_type_checks(folder: Path, rounds: int) -> None:
    folder.mkdir()
    python = "{}.{}".format(*sys.version_info)
    environment = {"python_version": python, "packages": ISOLATED, "isolate": ["anthropic"]}
    (folder / "envknit.yaml").write_text(json.dumps({"environments": {"default": environment}}))
    view = view_python(folder, "default")
    sides = [
        (Tool(name, view, "", "", "", folder), VALIDATING.format(modules=modules))
        for name, modules in (("unwatched", "anthropic"), ("watched", "anthropic, pydantic"))
    ]
    compare("CPU time of an isolated library's work, with its type checks", "1.05", sides, rounds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--no-peers", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        plain, ours = our_tools(Path(scratch))
        peers = [] if options.no_peers else peer_tools(Path(scratch, "peers"), ours)
        measure(plain, [ours, *peers], options.rounds)
        measure_type_checks(Path(scratch, "isolated"), options.rounds)


if __name__ == "__main__":
    main()
