"""Public projects, run from their sdists by envknit and by the tool that they are made for."""

from __future__ import annotations

import hashlib
import http.client
import json
import os
import shlex
import shutil
import socket
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from project import Mismatch, Project

# PDM 2.29 does not limit hishel, and fails with its second version.
TOOLS = {
    "uv": ["uv"],
    "poetry": ["poetry>=2,<3"],
    "pdm": ["pdm>=2,<3", "hishel<2"],
    "hatch": ["hatch"],
}
LIST_PACKAGES = """
import importlib.metadata as m, json, re
names = {re.sub("[-_.]+", "-", d.name).lower(): d.version for d in m.distributions()}
print(json.dumps({name: version for name, version in names.items() if name != "pip"}))
"""


@dataclass(frozen=True)
class Public:
    version: str
    sha256: str
    make: str
    install: str
    """The command by which its own users fill a virtualenv."""
    flags: str = ""
    tests: str = "tests"
    serve: str = ""
    """A script of its bundle that serves on `{port}`, and answers `VERSIONS` with its version."""

    @property
    def tool(self) -> str:
        return self.install.split()[0]


PROJECTS = {
    "mcp": Public(
        "1.12.4",
        "0765585e9a3a5916a3c3ab8659330e493adc7bd8b2ca6120c2d7a0c43e034ca5",
        "uv workspace",
        "uv sync --all-packages",
        # The other tests start servers, and take minutes.
        tests="-n0 tests/server/fastmcp --ignore tests/server/fastmcp/test_integration.py",
    ),
    "tomlkit": Public(
        "0.13.3",
        "430cf247ee57df2b94ee3fbe588e71d362a941ebb545dec29b53961d61add2a1",
        "Poetry",
        "poetry install",
    ),
    "findpython": Public(
        "0.6.3",
        "5863ea55556d8aadc693481a14ac4f3624952719efc1c5591abb0b4a9e965c94",
        "PDM",
        "pdm install",
    ),
    "platformdirs": Public(
        "4.3.8",
        "3d512d96e16bcb959a814c9f348431070822a6496326a4be0911c40b5a74c2bc",
        "hatch's default environment",
        "hatch env create",
    ),
    "typeguard": Public(
        "4.4.4",
        "3a7fd2dffb705d4d0efaed4306a704c89b9dee850b688f060a8b1615a79e5f74",
        "setuptools, with groups",
        "uv sync --group test",
        "--group test",
    ),
    "flask": Public(
        "3.1.1",
        "284c7b8f2f58cb737f0cf1c30fd7eaf0ccfcde196099d24ecede3fc2005aa59e",
        "flit, with a uv.lock",
        "uv sync",
    ),
    "jupyter_core": Public(
        "5.7.2",
        "aa5f8d32bbf6b431ac830496da7392035d6f61b4f54872f15c4bd2a9c3f536d9",
        "hatch's environments",
        "hatch env create cov",
        # One test runs pip, which hatch puts into every environment.
        "--env cov --with pip",
    ),
    "cachetools": Public(
        "5.5.2",
        "1a661caa9175d26759571b2e19580f9d6393969e5dfca11fdb1f947a23e640d4",
        "setup.cfg",
        "uv pip install -e . pytest",
        "--with pytest",
    ),
    "markupsafe": Public(
        "3.0.2",
        "ee55d3edf80167e48ea11a923c7386f4669df67d7994554387f84e7d8b0a2bf0",
        "a C extension",
        "uv pip install -e . pytest",
        "--with pytest",
    ),
    # Its last final release imports pkg_resources, and so starts under no tool today.
    "datasette": Public(
        "1.0a19",
        "b70dde851dbc330490458841733d017c7258f8c15d79b4d28ff76ab7153dbd61",
        "only a setup.py",
        "uv pip install -e .[test]",
        "--extra test",
        # The sdist lacks a file that most other tests need.
        tests="tests/test_utils.py",
        serve="datasette serve --memory --host 127.0.0.1 --port {port}",
    ),
}
VERSIONS = "-/versions.json"


def call(command: list[str], folder: Path, environ: dict[str, str] | None = None) -> str:
    result = subprocess.run(command, cwd=folder, env=environ, capture_output=True, text=True)
    if result.returncode:
        raise Mismatch(f"{shlex.join(command)} exited {result.returncode}\n{result.stderr}")
    return result.stdout


def unpack(folder: Path, name: str, copy: str) -> Path:
    """A fresh tree of the project's sdist."""
    case = PROJECTS[name]
    sdist = folder / f"{name}-{case.version}.tar.gz"
    if not sdist.exists():
        download = ["download", "--no-deps", "--no-binary", name, f"{name}=={case.version}"]
        call([sys.executable, "-m", "pip", *download], folder)
    if hashlib.sha256(sdist.read_bytes()).hexdigest() != case.sha256:
        raise Mismatch(f"{sdist} is not the file that this check was written for")
    shutil.rmtree(folder / copy, ignore_errors=True)
    (folder / copy).mkdir()
    call(["tar", "-xzf", str(sdist), "--strip-components=1"], folder / copy)
    return folder / copy


def contents(tree: Path) -> dict[str, bytes]:
    files = (path for path in tree.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {str(path.relative_to(tree)): path.read_bytes() for path in files}


def outcomes(report: Path) -> Counter[str]:
    if not report.exists():
        raise Mismatch(f"pytest wrote no {report}")
    words = {"skipped": "skipped", "failure": "failed", "error": "errors"}
    return Counter(
        next((words[child.tag] for child in test if child.tag in words), "passed")
        for test in ElementTree.parse(report).iter("testcase")
    )


def pytest_words(case: Public, report: Path) -> list[str]:
    report.unlink(missing_ok=True)
    return ["pytest", "-q", f"--junitxml={report}", *case.tests.split()]


def under_own_tool(project: Project, name: str) -> tuple[dict[str, str], Counter[str], Path]:
    """The packages and the test counts in a virtualenv that the tool fills, and the tool's lock."""
    case = PROJECTS[name]
    tools = Project(project.folder / "tools", project.options)
    tools.configure(default={"packages": TOOLS[case.tool]})
    tools_bin = Path(tools.envknit("env", "path").strip()) / "bin"
    tree = unpack(project.folder, name, "theirs")
    venv = tree / ".venv"
    call([str(tools_bin / "python"), "-m", "venv", "--without-pip", str(venv)], tree)
    environ = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "ENVKNIT_"))}
    environ |= {"VIRTUAL_ENV": str(venv), "PATH": f"{venv}/bin:{environ['PATH']}"}
    environ |= {"POETRY_KEYRING_ENABLED": "false", "PDM_CHECK_UPDATE": "false"}
    if case.tool == "hatch":
        # hatch fills only a virtualenv that it has made itself.
        shutil.rmtree(venv)
        environ |= {"HATCH_ENV_TYPE_VIRTUAL_PATH": str(venv), "HATCH_PYTHON": f"{tools_bin}/python"}
    call([str(tools_bin / case.tool), *case.install.split()[1:]], tree, environ)
    packages = json.loads(call([f"{venv}/bin/python", "-c", LIST_PACKAGES], tree, environ))
    report = project.folder / "theirs.xml"
    subprocess.run(pytest_words(case, report), cwd=tree, env=environ, capture_output=True)
    return packages, outcomes(report), tree / f"{case.tool}.lock"


def check_bundle(ours: Project, name: str) -> None:
    """Moves the project's bundle, deletes the project, and asks the server for its version."""
    case, moved = PROJECTS[name], ours.folder.parent / "moved bundle"
    ours.envknit("bundle", "--compile", "dist/app")
    shutil.rmtree(moved, ignore_errors=True)
    (ours.folder / "dist" / "app").rename(moved)
    shutil.rmtree(ours.folder)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    script, *words = case.serve.format(port=port).split()
    command = [str(moved / "bin" / script), *words]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        command, cwd="/", env={"PATH": os.defpath}, stdout=quiet, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            assert server.stderr
            if not any(f":{port}" in line for line in server.stderr):
                raise Mismatch(f"{shlex.join(command)} exited {server.wait()}")
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
            connection.request("GET", f"/{VERSIONS}")
            answer = json.load(connection.getresponse())
        finally:
            server.terminate()
    if answer[name]["version"] != case.version:
        raise Mismatch(f"the bundle answered {answer}")


def check_project(project: Project, name: str) -> str:
    case = PROJECTS[name]
    # It lies above both trees, which stay as they came.
    (project.folder / ".python-version").write_text(f"{project.options.python}\n")
    packages, counts, lock = under_own_tool(project, name)
    ours = Project(unpack(project.folder, name, "ours"), project.options)
    # An sdist leaves out the lock that a clone would have. uv resolves for us too, and needs none.
    if case.tool in ("poetry", "pdm"):
        shutil.copy(lock, ours.folder)
    before = contents(ours.folder)
    run = ["run", *case.flags.split(), "--"]
    found = json.loads(ours.envknit(*run, "python", "-c", LIST_PACKAGES))
    if case.tool == "hatch" and "setuptools" not in found:
        # Like pip, it comes with hatch's virtualenv, and the project does not ask for it.
        packages.pop("setuptools", None)
    if found != packages:
        raise Mismatch(
            f"the packages differ in {sorted(set(found.items()) ^ set(packages.items()))}"
        )
    # The project's own build may write a file, such as one with its version.
    theirs, after = contents(lock.parent), contents(ours.folder)
    touched = {path for path, data in after.items() if before.get(path) != data}
    if litter := {path for path in touched if path not in theirs} - {"envknit.lock.yaml"}:
        raise Mismatch(f"envknit left {sorted(litter)}")
    report = project.folder / "ours.xml"
    ours.attempt(*run, *pytest_words(case, report))
    if outcomes(report) != counts or not counts["passed"]:
        raise Mismatch(f"under {case.tool} {counts}, but under envknit {outcomes(report)}")
    results = ", ".join(f"{count:,} {outcome}" for outcome, count in counts.most_common())
    if case.serve:
        check_bundle(ours, name)
        results += "; its bundle serves a request"
    command = shlex.join(["envknit", *run, "pytest"])
    cells = [f"{name} {case.version}", case.make, f"`{command}`", f"`{case.install}`", len(found)]
    return " | ".join(map(str, [*cells, results]))
