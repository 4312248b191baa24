"""Finds the lock when the program names none."""

from __future__ import annotations

import os
import stat
import sys

from envknit._catalog.store import bundled_store
from envknit._errors import LockError
from envknit._formats.locked import LOCK_NAME


def find_lock() -> str | None:
    """A bundle's own, that of `envknit run`, or the nearest above the current folder or script."""
    if store := bundled_store():
        return os.path.join(store, LOCK_NAME)
    if running := os.environ.get("ENVKNIT_LOCK"):
        return running
    for folder in _starting_points():
        while True:
            path = os.path.join(folder, LOCK_NAME)
            if os.path.isfile(path):
                _refuse_planted(path)
                return path
            if folder == os.path.dirname(folder):
                break
            folder = os.path.dirname(folder)
    return None


def _starting_points() -> list[str]:
    try:
        folders = [os.getcwd()]
    except FileNotFoundError:
        return []
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    return [*folders, os.path.dirname(os.path.realpath(script))] if script else folders


def _refuse_planted(path: str) -> None:
    """A lock chooses code to run, and anyone can leave one in a folder such as /tmp."""
    if sys.platform == "win32" or not os.stat(os.path.dirname(path)).st_mode & stat.S_IWOTH:
        return
    for owner in (os.lstat(path).st_uid, os.stat(path).st_uid):
        if owner not in (0, os.geteuid()):
            raise LockError(
                f"{path} belongs to another user (uid {owner}) and lies in a folder that anyone "
                "can write to\nhint: if you trust it, pass it to envknit.configure_from_lock()"
            )
