"""A scratch project, used through the built executable."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent


class Mismatch(Exception):
    """A command failed, or answers differ."""


class Project:
    def __init__(self, folder: Path, options: argparse.Namespace) -> None:
        self.folder, self.options = folder, options
        folder.mkdir(parents=True, exist_ok=True)

    def configure(self, **environments: dict[str, Any]) -> None:
        python = {"python_version": self.options.python}
        config = {"environments": {env: python | keys for env, keys in environments.items()}}
        (self.folder / "envknit.yaml").write_text(json.dumps(config))

    def attempt(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        environ = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "ENVKNIT_"))}
        environ["ENVKNIT_HOME"] = str(self.options.home)
        environ["PYTHONIOENCODING"] = "utf-8"
        command = [str(self.options.binary), *arguments]
        return subprocess.run(
            command, cwd=self.folder, env=environ, capture_output=True, encoding="utf-8"
        )

    def envknit(self, *arguments: str) -> str:
        result = self.attempt(*arguments)
        if result.returncode:
            raise Mismatch(f"{' '.join(arguments)} exited {result.returncode}\n{result.stderr}")
        return result.stdout

    def script(self, env: str, name: str, *arguments: str) -> Any:
        """The JSON on the last line that a script of this folder prints."""
        output = self.envknit("run", "--env", env, "--", "python", str(HERE / name), *arguments)
        (self.folder / f"{arguments[0]}-{env}.log").write_text(output)
        return json.loads(output.splitlines()[-1])
