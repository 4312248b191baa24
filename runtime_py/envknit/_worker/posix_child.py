"""A worker's process on Linux and macOS: how the host starts it, and how it finds its host."""

from __future__ import annotations

import fcntl
import io
import os
import signal
import subprocess
import sys

from envknit._transport.lane import Lane

assert sys.platform != "win32"

from envknit._transport.posix_channel import move_above_stdio  # noqa: E402


def _pipe() -> tuple[io.FileIO, io.FileIO]:
    reader, writer = map(move_above_stdio, os.pipe())
    return io.FileIO(reader), io.FileIO(writer, "w")


def _tie(lifeline: io.FileIO, worker: int) -> subprocess.Popen[bytes] | None:
    """Have the worker killed when the host ends, in any way, even in C code that holds the GIL.

    Nothing is written to the lifeline, and only the host holds its other end. Returns the process
    that waits for it to close, where the kernel cannot be asked to.
    """
    set_signal = getattr(fcntl, "F_SETSIG", None)
    if set_signal is None:
        return subprocess.Popen(
            ["/bin/sh", "-c", 'read -r _; kill -9 "$1"', "envknit-watch", str(worker)],
            stdin=lifeline,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            # A session of its own keeps a terminal's Ctrl-C from the watcher.
            start_new_session=True,
        )
    # Linux's PR_SET_PDEATHSIG would fire as soon as the thread that started the worker ends.
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, worker)
    fcntl.fcntl(lifeline, set_signal, signal.SIGKILL)
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    return None


class Child:
    def __init__(self, command: list[str], environ: dict[str, str]) -> None:
        self.control, far = Lane.pair()
        self._watcher = None
        # The reading ends stay open here as well, so that a write never raises SIGPIPE.
        self._pipes = releases, self._releases, lifeline, _ = (*_pipe(), *_pipe())
        os.set_blocking(releases.fileno(), False)
        os.set_blocking(self._releases.fileno(), False)
        passed = [far.channel.share(), releases.fileno(), lifeline.fileno()]
        try:
            self.process = subprocess.Popen(
                [*command, *map(str, passed)],
                stdin=subprocess.DEVNULL,
                pass_fds=passed,
                env=environ,
            )
        except OSError:
            self.close()
            raise
        finally:
            far.close()
        self._watcher = _tie(lifeline, self.process.pid)

    def tell_released(self, token: bytes) -> None:
        """The write wakes nobody, and is dropped if the pipe is full."""
        try:  # noqa: SIM105 (`suppress` is slow, and this runs for every proxy)
            self._releases.write(token)
        except ValueError:  # Another thread has just closed the pipe.
            pass

    def disown(self) -> None:
        """In a forked child, whose children these are not, to wait for or warn about."""
        for process in filter(None, (self.process, self._watcher)):
            process.returncode = 0

    def close(self) -> None:
        # The watcher ends before the lifeline closes, since the worker's id may be used again.
        if self._watcher:
            self._watcher.kill()
            self._watcher.wait()
        self.control.close()
        for end in self._pipes:
            end.close()
