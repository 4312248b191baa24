"""A loopback socket, with the interface of `posix_channel`.

Windows passes nothing along with a socket's bytes. So the sender copies a file or a socket into the
other process itself, and each write is a frame that starts with the copy's description.
"""

from __future__ import annotations

import _socket
import io
import os
import select
import struct
import sys
from time import monotonic

from .errors import Overdue

assert sys.platform == "win32"

import _winapi  # noqa: E402
import msvcrt  # noqa: E402

# The sizes of the description and of the data.
_FRAME = struct.Struct("!IQ")
# Ctrl-C does not end a `select`, so a long wait is made of short ones.
_SLICE_SECONDS = 0.1


class _Socket(_socket.socket):
    # A thread's lane goes with the thread's locals, which is no cause for a ResourceWarning.
    __del__ = _socket.socket.close


class Channel:
    """Every time limit is in seconds, and None waits for ever."""

    def __init__(self, socket: _Socket, peer: int) -> None:
        self.socket = socket
        # The id of the process at the other end.
        self.peer = peer
        socket.setblocking(False)
        socket.setsockopt(_socket.IPPROTO_TCP, _socket.TCP_NODELAY, 1)
        self._left_in_frame = 0

    def pair(self: Channel | None = None) -> tuple[Channel, Channel]:
        """Two connected channels.

        The caller keeps the first, and hands the second to the process at the other end of `self`.
        """
        import socket

        near, far = (_Socket(fileno=end.detach()) for end in socket.socketpair())
        return Channel(near, self.peer if self else os.getpid()), Channel(far, os.getpid())

    def share(self, process: int | None = None) -> bytes:
        """What `adopt` takes, in that process or else in another interpreter of this one."""
        return struct.pack("!I", os.getpid()) + self.socket.share(process or os.getpid())

    @staticmethod
    def adopt(shared: bytes) -> Channel:
        return Channel(_Socket(0, 0, 0, shared[4:]), *struct.unpack("!I", shared[:4]))

    def _is_ready(self, timeout: float | None, *, to_write: bool) -> bool:
        deadline = monotonic() + (float("inf") if timeout is None else timeout)
        lists = ([], [self.socket]) if to_write else ([self.socket], [])
        while True:
            left = max(deadline - monotonic(), 0)
            try:
                if any(select.select(*lists, [], min(left, _SLICE_SECONDS))):
                    return True
            except (OSError, ValueError):  # The caller's next step finds the socket closed.
                return True
            if not left:
                return False

    def is_readable(self, timeout: float | None) -> object:
        return self._is_ready(timeout, to_write=False)

    def _copy_across(self, passed: io.FileIO | Channel) -> bytes:
        try:
            if isinstance(passed, Channel):
                return passed.share(self.peer)
            process = _winapi.OpenProcess(_winapi.PROCESS_DUP_HANDLE, False, self.peer)
            try:
                own = (_winapi.GetCurrentProcess(), msvcrt.get_osfhandle(passed.fileno()))
                handle = _winapi.DuplicateHandle(
                    *own, process, 0, False, _winapi.DUPLICATE_SAME_ACCESS
                )
            finally:
                _winapi.CloseHandle(process)
        except OSError as error:
            raise ConnectionResetError("the other process has ended") from error
        return struct.pack("!Q", handle)

    def write(
        self, data: bytes | memoryview, passed: io.FileIO | Channel | None, timeout: float | None
    ) -> None:
        description = b"" if passed is None else self._copy_across(passed)
        rest = memoryview(b"".join([_FRAME.pack(len(description), len(data)), description, data]))
        while rest:
            try:
                rest = rest[self.socket.send(rest) :]
            except BlockingIOError:
                if not self._is_ready(timeout, to_write=True):
                    raise Overdue from None

    def _exactly(self, size: int, timeout: float | None) -> bytes:
        data = b""
        while len(data) < size:
            try:
                piece = self.socket.recv(size - len(data))
            except BlockingIOError:
                if not self.is_readable(timeout):
                    raise Overdue from None
                continue
            if not piece:
                raise ConnectionResetError("the other end is closed")
            data += piece
        return data

    def _read_frame(self, size: int, timeout: float | None) -> tuple[bytes, bytes]:
        description = b""
        if not self._left_in_frame:
            length, self._left_in_frame = _FRAME.unpack(self._exactly(_FRAME.size, timeout))
            description = self._exactly(length, timeout)
        size = min(size, self._left_in_frame)
        self._left_in_frame -= size
        return self._exactly(size, timeout), description

    def read(self, size: int, timeout: float | None, ready: bool) -> tuple[bytes, io.FileIO | None]:
        data, description = self._read_frame(size, timeout)
        if not description:
            return data, None
        (handle,) = struct.unpack("!Q", description)
        return data, io.FileIO(msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT))

    def read_channel(self, size: int) -> tuple[bytes, Channel | None]:
        data, description = self._read_frame(size, None)
        return data, Channel.adopt(description)
