"""Words the command that gives a library its other cure."""

from __future__ import annotations

import os


def add_command(flag: str, library: str) -> str:
    from shlex import quote

    env = os.environ.get("ENVKNIT_ENV") or "default"
    where = "" if env == "default" else f" --env {quote(env)}"
    return f"`envknit add{where} {flag} {library}`"
