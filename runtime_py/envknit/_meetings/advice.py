"""Words the command that gives a library its other cure."""

from __future__ import annotations

import os

from envknit._errors import env_flag


def add_command(flag: str, library: str) -> str:
    env = os.environ.get("ENVKNIT_ENV") or "default"
    where = "" if env == "default" else f" {env_flag(env)}"
    return f"`envknit add{where} {flag} {library}`"
