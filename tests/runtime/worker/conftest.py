"""Workers leave the import system alone, so most of these tests use one from pytest's process."""

from __future__ import annotations

import subprocess
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import envknit
import pytest
from support.pythons import RUNTIME, Python, clean_environ

LIBRARY = Path(__file__).with_name("library")

_PRELUDE = f"""\
import os, signal, sys, threading, time
import envknit

def sample(**options):
    return envknit.worker("sample", "1.0", install_path={str(LIBRARY)!r}, **options).__enter__()
"""


@pytest.fixture
def enter() -> Callable[..., Any]:
    """Enters the sample library's worker: `enter(timeout=1)`."""
    return lambda **options: envknit.worker("sample", "1.0", LIBRARY, **options).__enter__()


@pytest.fixture
def sample(enter: Callable[..., Any]) -> Any:
    return enter()


@pytest.fixture
def host(python: Python, tmp_path: Path) -> Callable[[str], subprocess.Popen[str]]:
    """Starts a host in its own session or console. Its script has `sample()`."""

    def start(code: str) -> subprocess.Popen[str]:
        script = tmp_path / "host.py"
        script.write_text(_PRELUDE + textwrap.dedent(code))
        return subprocess.Popen(
            [python.executable, "-S", "-W", "error::ResourceWarning", script],
            env=clean_environ() | {"PYTHONPATH": str(RUNTIME)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    return start
