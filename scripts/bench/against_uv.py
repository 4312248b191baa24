"""The command line beside uv and pip, on real wheels."""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness import ENVKNIT, PYTHON, UV, Bench, Form, Side, build_forms, header, remove, row

WEB = ["fastapi", "uvicorn[standard]", "sqlalchemy", "alembic", "celery", "httpx", "boto3", "rich"]
DATA = ["numpy", "pandas", "scipy", "matplotlib", "scikit-learn", "jupyterlab"]
#: What brings the two stacks together to about 150 packages.
MORE = ["flask", "pytest", "marshmallow"]
#: The one package that changes, in its two versions.
CHANGES = ["cachetools==5.5.1", "cachetools==5.5.2"]
IMPORTS = "import fastapi, sqlalchemy, httpx, rich.console, celery, boto3, flask, jinja2, yaml"
LOCK_FILES = ["envknit.yaml", "envknit.lock.yaml", "pyproject.toml", "uv.lock"]
#: A cold install with none of our code: start, have uv install, and link the files on every core.
BARE_STEPS = """"$0" --version
uv pip install --no-deps --require-hashes --link-mode=hardlink --prefix=bare -r requirements.txt
mkdir bare/view
ls -d bare/lib/*/site-packages/* | xargs -P "$(nproc)" -n 8 cp -al -t bare/view
"""


def package_count(bench: Bench, project: Path) -> int:
    status = json.loads(bench.run(project, ENVKNIT, "status", "--json"))
    return len(status["environments"][0]["packages"])


def copy_lock_files(project: Path, copy: Path) -> None:
    for name in LOCK_FILES:
        shutil.copy(project / name, copy)


def check_out(project: Path, copy: Path) -> None:
    remove(copy)
    copy.mkdir()
    copy_lock_files(project, copy)


def each_form(
    forms: list[Form], cwd: Path, words: list[str], prepare: Callable[[], object] = lambda: None
) -> list[Side]:
    return [Side(form.name, cwd, [form.executable, *words], prepare) for form in forms]


def start_up(bench: Bench, forms: list[Form], project: Path) -> None:
    entry = bench.folder / "empty.ts"
    entry.write_text("export {};\n")
    size = package_count(bench, project)
    for form in forms:
        empty = f"{form.executable}-empty"
        form.build(empty, "--entry", str(entry))
        bench.compare(
            f"warm `run -- true`, {size} packages",
            each_form([form], project, ["run", "--", "true"]),
            [
                Side(f"empty Deno program, {form.name}", project, [empty]),
                Side("uv run", project, [UV, "run", "true"]),
            ],
            rounds=bench.rounds * 20,
        )
    show = "import json, os; print(json.dumps(dict(os.environ)))"
    variables = json.loads(bench.run(project, ENVKNIT, "run", "python", "-c", show))
    in_view = ["env", f"PYTHONPATH={variables['PYTHONPATH']}", variables["PYTHON"]]
    bench.compare(
        f"import-heavy program, {size} packages",
        [Side("view, as `run` starts it", project, [*in_view, "-c", IMPORTS])],
        [Side("virtualenv", project, ["env", ".venv/bin/python", "-c", IMPORTS])],
        rounds=bench.rounds * 3,
    )


def cold_install(bench: Bench, forms: list[Form], project: Path, with_pip: bool) -> None:
    def empty_store() -> None:
        remove(*(path for path in bench.store.iterdir() if path.name != "app"))

    def empty_virtualenv() -> None:
        remove(project / "for-pip")
        bench.run(project, UV, "venv", "for-pip")

    bench.run(project, ENVKNIT, "export", "--output", "requirements.txt")
    pip = [sys.executable, "-m", "pip", "--python", "for-pip/bin/python", "install", "--no-compile"]
    cold_uv = partial(remove, bench.uv_cache, project / ".venv")
    others = [Side("uv sync", project, [UV, "sync"], cold_uv)]
    bare = ["sh", "-ec", BARE_STEPS, forms[0].executable]
    cold_bare = partial(remove, bench.uv_cache, project / "bare")
    others.append(Side("the bare steps, from a shell", project, bare, cold_bare))
    if with_pip:
        argv = [*pip, "--no-cache-dir", "-rrequirements.txt"]
        others.append(Side("pip", project, argv, empty_virtualenv))
    bench.compare(
        f"cold `install`, {project.name} stack ({package_count(bench, project)} packages)",
        each_form(forms, project, ["install"], empty_store),
        others,
    )


def second_checkout(bench: Bench, forms: list[Form], project: Path) -> None:
    copy = bench.folder / "checkout"

    def fresh() -> None:
        check_out(project, copy)
        remove(bench.store / "projects")

    bench.run(project, ENVKNIT, "install")
    bench.compare(
        "`install` in a second checkout, data stack",
        each_form(forms, copy, ["install"], fresh),
        [Side("uv sync", copy, [UV, "sync"], fresh)],
    )
    program = ["run", "python", "-c", "import pandas, scipy.stats"]
    bench.compare(
        "fresh checkout to `import pandas, scipy.stats`",
        each_form(forms, copy, program, fresh),
        [Side("uv run", copy, [UV, *program], fresh)],
    )


def forget_checkouts(bench: Bench) -> None:
    """Checkouts with the same packages share a view, and a shared view is never changed."""
    remove(bench.store / "projects", bench.store / "views")


def adding(bench: Bench, forms: list[Form], data: Path) -> None:
    """Both tools have the package in their cache, and the project has run before."""
    name = CHANGES[1].partition("==")[0]
    empty = bench.project("empty", [])

    def side(label: str, tool: str, project: Path) -> Side:
        program = "import pandas, scipy.stats" if project == data else "pass"
        folder = bench.folder / f"add {label}"
        check_out(project, folder)
        bench.run(folder, tool, "run", "python", "-c", program)
        bench.run(folder, tool, "add", name)
        undo = partial(bench.run, folder, tool, "remove", name)
        return Side(label, folder, [tool, "add", name], undo)

    for form in forms:
        forget_checkouts(bench)
        bench.compare(
            f"`add {name}` to the data stack",
            [side(form.name, form.executable, data)],
            [
                side(f"`uv add`, beside {form.name}", UV, data),
                side(f"the same `add` in an empty project, {form.name}", form.executable, empty),
            ],
            rounds=bench.rounds * 4,
        )


def one_change(bench: Bench, forms: list[Form]) -> None:
    """A pulled commit has moved one pin, to a version that neither tool has installed before."""
    before, after = (bench.project(f"change-{n}", [*DATA, pin]) for n, pin in enumerate(CHANGES))
    name, version = CHANGES[1].split("==")

    def side(label: str, tool: str, command: str) -> Side:
        folder = bench.folder / f"pull {label}"
        folder.mkdir()

        def pull_change() -> None:
            copy_lock_files(before, folder)
            bench.run(folder, tool, command)
            remove(bench.store / "packages" / name / version)
            for cache in (bench.uv_cache, bench.store / "cache" / "envknit-downloads" / "uv"):
                bench.run(folder, UV, "cache", "clean", f"--cache-dir={cache}", name)
            copy_lock_files(after, folder)

        return Side(label, folder, [tool, command], pull_change)

    for form in forms:
        forget_checkouts(bench)
        bench.compare(
            "`install` after one pin changed, data stack",
            [side(form.name, form.executable, "install")],
            [side(f"`uv sync`, beside {form.name}", UV, "sync")],
            rounds=bench.rounds * 2,
        )


def locking(bench: Bench, forms: list[Form], project: Path) -> None:
    folder = bench.folder / "unlocked"
    check_out(project, folder)
    bench.compare(
        "`lock` with no lock and warm caches, data stack",
        each_form(forms, folder, ["lock"], partial(remove, folder / "envknit.lock.yaml")),
        [Side("`uv lock`", folder, [UV, "lock"], partial(remove, folder / "uv.lock"))],
        rounds=bench.rounds * 4,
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


def measure(bench: Bench, only: list[str], with_pip: bool) -> None:
    print(
        bench.run(bench.folder, UV, "--version").strip(),
        "on",
        bench.run(bench.folder, PYTHON, "-V"),
    )
    forms = build_forms(bench.folder)
    web, data = bench.project("web", WEB), bench.project("data", DATA)
    header("work", "side", "median", "each form ÷ side", "peak memory")
    if "run" in only:
        start_up(bench, forms, bench.project("both", WEB + DATA + MORE))
    if "cold" in only:
        cold_install(bench, forms, web, with_pip)
        cold_install(bench, forms, data, with_pip)
    if "warm" in only:
        second_checkout(bench, forms, data)
    if "change" in only:
        one_change(bench, forms)
    if "add" in only:
        adding(bench, forms, data)
    if "lock" in only:
        locking(bench, forms, data)
    if "disk" in only:
        disk(bench, data)
