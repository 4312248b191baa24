"""A Unix socket, which can carry an open file or another socket along with its bytes."""

from __future__ import annotations

import _socket  # `socket` would add several milliseconds to every start, for its enums.
import io
import os
import select
import struct
import sys
from contextlib import suppress

from .errors import Overdue

assert sys.platform != "win32"

_DESCRIPTOR = struct.Struct("i")
_DESCRIPTOR_SPACE = _socket.CMSG_SPACE(_DESCRIPTOR.size)
# A program may have restored SIGPIPE's default, and must still outlive its worker.
_SEND_FLAGS = getattr(_socket, "MSG_NOSIGNAL", 0)
# macOS's way to say the same of a whole socket. CPython has no name for it.
_SO_NOSIGPIPE = 0x1022
_CLOSE_ON_EXEC = getattr(_socket, "MSG_CMSG_CLOEXEC", 0)


class _Socket(_socket.socket):
    # A thread's lane goes with the thread's locals, which is no cause for a ResourceWarning.
    __del__ = _socket.socket.close


def move_above_stdio(descriptor: int) -> int:
    """Where a daemon has closed its standard streams, keep prints out of what replaces them."""
    if descriptor > 2:
        return descriptor
    try:
        return move_above_stdio(os.dup(descriptor))
    finally:
        os.close(descriptor)


class Channel:
    """Every time limit is in seconds, and None waits for ever."""

    def __init__(self, descriptor: int) -> None:
        os.set_inheritable(descriptor, False)
        self.socket = socket = _Socket(fileno=move_above_stdio(descriptor))
        # A send must not block, and macOS ignores the MSG_DONTWAIT that would ask that of one call.
        socket.setblocking(False)
        if sys.platform == "darwin":
            with suppress(OSError):  # The other end may be closed already.
                socket.setsockopt(_socket.SOL_SOCKET, _SO_NOSIGPIPE, 1)
        readable = select.poll()
        readable.register(socket, select.POLLIN)
        self._poll = readable.poll

    def pair(self: Channel | None = None) -> tuple[Channel, Channel]:
        near, far = _socket.socketpair()
        return Channel(near.detach()), Channel(far.detach())

    def share(self) -> int:
        """What `adopt` takes, in another interpreter of this process."""
        return self.socket.fileno()

    @staticmethod
    def adopt(shared: int) -> Channel:
        return Channel(os.dup(shared))

    def is_readable(self, timeout: float | None) -> object:
        return self._poll(timeout and timeout * 1000)

    def write(
        self, data: bytes | memoryview, passed: io.FileIO | Channel | None, timeout: float | None
    ) -> None:
        rights = []
        if passed is not None:
            descriptor = (passed.socket if isinstance(passed, Channel) else passed).fileno()
            rights = [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, _DESCRIPTOR.pack(descriptor))]
        while True:
            try:
                sent = self.socket.sendmsg([data], rights, _SEND_FLAGS)
                if sent == len(data):
                    return
                data, rights = memoryview(data)[sent:], []
            except BlockingIOError:
                writable = select.poll()
                writable.register(self.socket, select.POLLOUT)
                if not writable.poll(timeout and timeout * 1000):
                    raise Overdue from None

    def read(self, size: int, timeout: float | None, ready: bool) -> tuple[bytes, io.FileIO | None]:
        """Up to `size` bytes, and the file that came with them. No bytes mean the end."""
        while True:
            if not (ready or self._poll(timeout and timeout * 1000)):
                raise Overdue
            try:
                data, rights, _, _ = self.socket.recvmsg(size, _DESCRIPTOR_SPACE, _CLOSE_ON_EXEC)
            except BlockingIOError:
                ready = False
                continue
            if rights and rights[0][2]:
                return data, io.FileIO(_DESCRIPTOR.unpack(rights[0][2])[0])
            return data, None

    def read_channel(self, size: int) -> tuple[bytes, Channel | None]:
        """As `read`, where a socket is expected. The kernel closes one that has no room here."""
        data, passed = self.read(size, None, ready=False)
        if passed is None:
            return data, None
        with passed:
            return data, Channel.adopt(passed.fileno())
