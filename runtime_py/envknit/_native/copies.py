"""Temporary copies of native files, which the dynamic loader takes for new, unrelated ones."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator

from envknit._native.elf import rewrite


@contextlib.contextmanager
def copy_native_files(
    root: str, files: list[str], renamed: dict[str, str], store: str
) -> Iterator[str]:
    """Give a folder that stands in for `root`, in which `files` are copies with names replaced.

    A loaded file stays mapped after it is deleted, so nothing is left behind. Windows refuses to
    delete one, and leaves it for a later envknit command.
    """
    # The store is preferred, since /tmp often forbids running code.
    staging = os.path.join(store, "staging")
    parent = staging if os.access(staging, os.W_OK) else None
    with tempfile.TemporaryDirectory(
        prefix="native-", dir=parent, ignore_cleanup_errors=True
    ) as site:
        for file in files:
            _copy(root, site, file, renamed)
        if sys.platform == "win32":
            # Windows looks for an extension's DLLs beside it.
            with os.add_dll_directory(os.path.dirname(os.path.join(root, files[0]))):
                yield site
            return
        # Links to everything else keep search paths such as `$ORIGIN/../../numpy.libs` working.
        for folder, _, _ in list(os.walk(site)):
            original = os.path.join(root, os.path.relpath(folder, site))
            for name in set(os.listdir(original)) - set(os.listdir(folder)):
                os.symlink(os.path.join(original, name), os.path.join(folder, name))
        yield site


def _copy(root: str, site: str, file: str, renamed: dict[str, str]) -> None:
    folder, name = os.path.split(file)
    os.makedirs(os.path.join(site, folder), exist_ok=True)
    copy = os.path.join(site, folder, renamed.get(f"{name}\0", name).rstrip("\0"))
    shutil.copyfile(os.path.join(root, file), copy)
    if renamed:
        rewrite(copy, renamed)
