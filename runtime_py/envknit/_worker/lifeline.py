"""Ends a worker when its host ends, in any way, even in C code that holds the GIL.

Nothing is written to the lifeline, a pipe whose writing end only the host holds. So it closes
exactly when the host is gone.
"""

from __future__ import annotations

import fcntl
import io
import os
import signal
import subprocess


def tie(lifeline: io.FileIO, worker: int) -> subprocess.Popen[bytes] | None:
    """Returns the process that watches the lifeline, where the kernel cannot be asked to."""
    set_signal = getattr(fcntl, "F_SETSIG", None)
    if set_signal is None:
        return subprocess.Popen(
            ["/bin/sh", "-c", 'read -r _; kill -9 "$1"', "envknit-watch", str(worker)],
            stdin=lifeline,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            # Out of reach of a terminal's Ctrl-C.
            start_new_session=True,
        )
    # Linux's PR_SET_PDEATHSIG would fire as soon as the thread that started the worker ends.
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, worker)
    fcntl.fcntl(lifeline, set_signal, signal.SIGKILL)
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    return None
