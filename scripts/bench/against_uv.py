"""The command line beside uv and pip, on real wheels."""

from __future__ import annotations

import json
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

from harness import ENVKNIT, PYTHON, REPOSITORY, UV, Bench, Side, header, remove, row

WEB = ["fastapi", "uvicorn[standard]", "sqlalchemy", "alembic", "celery", "httpx", "boto3", "rich"]
DATA = ["numpy", "pandas", "scipy", "matplotlib", "scikit-learn", "jupyterlab"]
#: What brings the two stacks together to about 150 packages.
MORE = ["flask", "pytest", "marshmallow"]
#: The one package that changes, in its two versions.
CHANGES = ["cachetools==5.5.1", "cachetools==5.5.2"]
IMPORTS = "import fastapi, sqlalchemy, httpx, rich.console, celery, boto3, flask, jinja2, yaml"
LOCK_FILES = ["envknit.yaml", "envknit.lock.yaml", "pyproject.toml", "uv.lock"]


def package_count(bench: Bench, project: Path) -> int:
    status = json.loads(bench.run(project, ENVKNIT, "status", "--json"))
    return len(status["environments"][0]["packages"])


def check_out(project: Path, copy: Path) -> None:
    remove(copy)
    copy.mkdir()
    for name in LOCK_FILES:
        shutil.copy(project / name, copy)


def start_up(bench: Bench, project: Path) -> None:
    entry = bench.folder / "empty" / "main.ts"
    entry.parent.mkdir()
    entry.write_text("export {};\n")
    build = [str(REPOSITORY / "scripts" / "deno"), "task", "--quiet", "build"]
    empty = str(entry.with_name("program"))
    subprocess.run([*build, "--entry", str(entry), "--output", empty], check=True, cwd=REPOSITORY)
    size = package_count(bench, project)
    bench.compare(
        f"warm `run -- true`, {size} packages",
        [
            Side("envknit", project, [ENVKNIT, "run", "--", "true"]),
            Side("empty Deno program", project, [empty]),
            Side("uv run", project, [UV, "run", "true"]),
        ],
        rounds=bench.rounds * 10,
    )
    show = "import json, os; print(json.dumps(dict(os.environ)))"
    variables = json.loads(bench.run(project, ENVKNIT, "run", "python", "-c", show))
    in_view = ["env", f"PYTHONPATH={variables['PYTHONPATH']}", variables["PYTHON"]]
    bench.compare(
        f"import-heavy program, {size} packages",
        [
            Side("view, as `run` starts it", project, [*in_view, "-c", IMPORTS]),
            Side("virtualenv", project, ["env", ".venv/bin/python", "-c", IMPORTS]),
        ],
        rounds=bench.rounds * 3,
    )


def cold_install(bench: Bench, project: Path) -> None:
    def empty_store() -> None:
        remove(*(path for path in bench.store.iterdir() if path.name != "app"))

    def empty_virtualenv() -> None:
        remove(project / "for-pip")
        bench.run(project, UV, "venv", "for-pip")

    bench.run(project, ENVKNIT, "export", "--output", "requirements.txt")
    pip = [sys.executable, "-m", "pip", "--python", "for-pip/bin/python", "install", "--no-compile"]
    cold_uv = partial(remove, bench.uv_cache, project / ".venv")
    bench.compare(
        f"cold `install`, {project.name} stack ({package_count(bench, project)} packages)",
        [
            Side("envknit", project, [ENVKNIT, "install"], empty_store),
            Side("uv sync", project, [UV, "sync"], cold_uv),
            Side("pip", project, [*pip, "--no-cache-dir", "-rrequirements.txt"], empty_virtualenv),
        ],
    )


def second_checkout(bench: Bench, project: Path) -> None:
    copy = bench.folder / "checkout"

    def fresh() -> None:
        check_out(project, copy)
        remove(bench.store / "projects")

    bench.run(project, ENVKNIT, "install")
    bench.compare(
        "`install` in a second checkout, data stack",
        [
            Side("envknit", copy, [ENVKNIT, "install"], fresh),
            Side("uv sync", copy, [UV, "sync"], fresh),
        ],
    )
    program = ["run", "python", "-c", "import pandas, scipy.stats"]
    bench.compare(
        "fresh checkout to `import pandas, scipy.stats`",
        [
            Side("envknit", copy, [ENVKNIT, *program], fresh),
            Side("uv run", copy, [UV, *program], fresh),
        ],
    )


def one_change(bench: Bench) -> None:
    before, after = (bench.project(f"change-{n}", [*DATA, pin]) for n, pin in enumerate(CHANGES))
    name, version = CHANGES[1].split("==")
    bench.run(before, ENVKNIT, "run", "python", "-c", "import pandas, scipy.stats")
    changed_view = Path(bench.run(after, ENVKNIT, "env", "path").strip()).resolve()
    working = bench.folder / "working"

    def pull_change() -> None:
        remove(changed_view, bench.store / "packages" / name / version)
        check_out(before, working)
        bench.run(working, ENVKNIT, "install")
        check_out(after, working)

    bench.compare(
        "`install` after one package changed, data stack",
        [
            Side("envknit", working, [ENVKNIT, "install"], pull_change),
            Side("fresh warm uv sync", after, [UV, "sync"], partial(remove, after / ".venv")),
        ],
    )


def locking(bench: Bench) -> None:
    folder = bench.folder / "three"
    folder.mkdir()
    stacks = {"web": WEB, "data": DATA, "more": MORE}
    environments = {name: {"packages": packages} for name, packages in stacks.items()}
    (folder / "envknit.yaml").write_text(json.dumps({"environments": environments}))
    for name, packages in stacks.items():
        (folder / f"{name}.in").write_text("\n".join(packages))
    compile_all = "".join(
        f" && uv pip compile --universal --generate-hashes {n}.in" for n in stacks
    )
    bench.compare(
        "warm `lock`, three environments",
        [
            Side(
                "envknit", folder, [ENVKNIT, "lock"], partial(remove, folder / "envknit.lock.yaml")
            ),
            Side(
                "`envknit --version`, three `uv pip compile`",
                folder,
                ["sh", "-c", f'"$0" --version{compile_all}', ENVKNIT],
            ),
        ],
        rounds=bench.rounds * 2,
    )


def disk(bench: Bench, project: Path) -> None:
    checkouts = bench.folder / "checkouts"
    checkouts.mkdir()
    header("disk after running", "one checkout", "ten", "ratio")
    for name, tool, shared in [("envknit", ENVKNIT, bench.store), ("uv", UV, bench.uv_cache)]:
        remove(shared, *checkouts.iterdir())
        sizes = []
        for number in range(10):
            check_out(project, checkouts / str(number))
            bench.run(
                checkouts / str(number), tool, "run", "python", "-c", "import pandas, scipy.stats"
            )
            total = bench.run(checkouts, "du", "-skc", str(shared), ".").splitlines()[-1]
            sizes.append(int(total.split()[0]) / 1024)
        row(name, f"{sizes[0]:.0f} MB", f"{sizes[-1]:.0f} MB", f"{sizes[-1] / sizes[0]:.2f}")


def measure(bench: Bench, only: list[str]) -> None:
    print(
        bench.run(bench.folder, UV, "--version").strip(),
        "on",
        bench.run(bench.folder, PYTHON, "-V"),
    )
    web, data = bench.project("web", WEB), bench.project("data", DATA)
    header("work", "side", "median", "envknit ÷ side", "peak memory")
    if "run" in only:
        start_up(bench, bench.project("both", WEB + DATA + MORE))
    if "cold" in only:
        cold_install(bench, web)
        cold_install(bench, data)
    if "warm" in only:
        second_checkout(bench, data)
        one_change(bench)
    if "lock" in only:
        locking(bench)
    if "disk" in only:
        disk(bench, data)
