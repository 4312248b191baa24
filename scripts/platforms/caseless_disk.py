"""Mounts a disk that ignores case but keeps it, as a Mac's does: `caseless_disk.py BACKING MOUNT`.

Every name is stored in lower case, and its first spelling is remembered for listings.
"""

from __future__ import annotations

import errno
import os
import sys
from importlib import import_module
from typing import Any

ON_PATH = {
    "chmod": os.chmod,
    "open": os.open,
    "readlink": os.readlink,
    "rmdir": os.rmdir,
    "unlink": os.unlink,
}
STATUS = ("ino", "mode", "nlink", "uid", "gid", "size", "atime", "mtime", "ctime")


class Disk:
    """fusepy calls this with an operation's name, for each one that `OPERATIONS` lists."""

    def __init__(self, backing: str) -> None:
        self._backing = backing
        # By the inode of the folder, so that a folder's names survive its renaming.
        self._spellings: dict[tuple[int, str], str] = {}

    def _stored(self, path: str) -> str:
        return self._backing + path.lower()

    def _named(self, path: str) -> str:
        """The stored path for a new entry, whose spelling is noted."""
        folder, name = os.path.split(path)
        self._spellings[os.stat(self._stored(folder)).st_ino, name.lower()] = name
        return self._stored(path)

    def __getattr__(self, operation: str) -> Any:
        return self if operation in OPERATIONS else None

    def __call__(self, operation: str, path: str, *arguments: Any) -> Any:
        stored = self._stored(path)
        match (operation, *arguments):
            case (name, *rest) if name in ON_PATH:
                return ON_PATH[name](stored, *rest)  # type: ignore[operator]
            case ("getattr", handle):
                status = os.lstat(stored) if handle is None else os.fstat(handle)
                return {f"st_{key}": getattr(status, f"st_{key}") for key in STATUS}
            case ("readdir", _):
                inode = os.stat(stored).st_ino
                return [self._spellings.get((inode, name), name) for name in os.listdir(stored)]
            case ("statfs",):
                space = os.statvfs(stored)
                return {key: getattr(space, key) for key in dir(space) if key.startswith("f_")}
            case ("create", mode):
                return os.open(self._named(path), os.O_CREAT | os.O_RDWR, mode)
            case ("mkdir", mode):
                return os.mkdir(self._named(path), mode)
            case ("symlink", target):
                return os.symlink(target, self._named(path))
            case ("link", source):
                return os.link(self._stored(source), self._named(path), follow_symlinks=False)
            case ("rename", new):
                return os.rename(stored, self._named(new))
            case ("read", size, offset, handle):
                return os.pread(handle, size, offset)
            case ("write", data, offset, handle):
                return os.pwrite(handle, data, offset)
            case ("truncate", size, *_):
                return os.truncate(stored, size)
            case ("utimens", times):
                return os.utime(stored, times, follow_symlinks=False)
            case ("release", handle):
                return os.close(handle)
        raise OSError(errno.ENOSYS, operation)


OPERATIONS = {
    *ON_PATH,
    *("getattr", "readdir", "statfs", "create", "mkdir", "symlink", "link", "rename"),
    *("read", "write", "truncate", "utimens", "release"),
}

if __name__ == "__main__":
    backing, mount = sys.argv[1:]
    os.umask(0)
    uncached = {"entry_timeout": 0, "attr_timeout": 0, "negative_timeout": 0}
    options = {"foreground": True, "nothreads": True, "use_ino": True, "hard_remove": True}
    import_module("fuse").FUSE(Disk(backing), mount, **options, **uncached)
