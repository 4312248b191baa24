"""A worker's process on Windows, with the interface of `posix_child`."""

from __future__ import annotations

import ctypes
import marshal
import subprocess
import sys
from contextlib import suppress
from functools import cache

from envknit._catalog.store import interpreter_behind
from envknit._transport.lane import Lane

assert sys.platform == "win32"

import _winapi  # noqa: E402

_KERNEL = ctypes.WinDLL("kernel32")


@cache
def _job() -> ctypes.c_void_p:
    """Windows kills what is in this job when its handle closes, which is when the host ends."""
    extended_limits, kill_on_close, leave_out_children = 9, 0x2000, 0x1000
    _KERNEL.CreateJobObjectW.restype = ctypes.c_void_p
    job = ctypes.c_void_p(_KERNEL.CreateJobObjectW(None, None))
    limits = (ctypes.c_uint32 * (36 if sys.maxsize > 2**32 else 28))()
    limits[4] = kill_on_close | leave_out_children
    _KERNEL.SetInformationJobObject(job, extended_limits, limits, ctypes.sizeof(limits))
    return job


def _output(stream: int) -> int | None:
    """Where the host has no such stream, as under pythonw, the worker would get a broken pipe."""
    return None if _winapi.GetStdHandle(stream) else subprocess.DEVNULL


class Child:
    def __init__(self, command: list[str], environ: dict[str, str]) -> None:
        python, *arguments = command
        # A virtualenv's python.exe would start the real one under another process id.
        real = interpreter_behind(python)
        if real != python:
            environ = environ | {"__PYVENV_LAUNCHER__": python}
        self.process = subprocess.Popen(
            [real, *arguments],
            stdin=subprocess.PIPE,
            stdout=_output(_winapi.STD_OUTPUT_HANDLE),
            stderr=_output(_winapi.STD_ERROR_HANDLE),
            env=environ,
        )
        pid = self.process.pid
        handle = _winapi.OpenProcess(_winapi.PROCESS_ALL_ACCESS, False, pid)
        _KERNEL.AssignProcessToJobObject(_job(), ctypes.c_void_p(handle))
        _winapi.CloseHandle(handle)
        (self.control, far), (self._releases, far_releases) = Lane.pair(), Lane.pair()
        self.control.channel.peer = pid
        assert self.process.stdin
        # A worker that has died already is reported by the first call.
        with suppress(OSError), self.process.stdin as setup:
            setup.write(marshal.dumps([far.channel.share(pid), far_releases.channel.share(pid)]))
        far.close()
        far_releases.close()

    def tell_released(self, token: bytes) -> None:
        """The write is dropped if the socket is full or closed."""
        with suppress(OSError):
            self._releases.channel.socket.send(token)

    def disown(self) -> None:
        raise NotImplementedError("Windows has no fork")

    def close(self) -> None:
        self.control.close()
        self._releases.close()
