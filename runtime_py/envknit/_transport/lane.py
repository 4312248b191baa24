"""A private socket between one thread of the host and one thread of the worker.

The two ends take turns, so at most one message is ever in flight. A lane that was interrupted is
closed and never read again, which is why no call can receive another's reply.
"""

from __future__ import annotations

import _socket
import io
import pickle
import struct
import sys
from contextlib import suppress
from time import monotonic
from typing import Any

from .errors import Disconnected, Overdue

if sys.platform == "win32":
    from .windows_channel import Channel
else:
    from .posix_channel import Channel

__all__ = ["PROTOCOL", "Channel", "Disconnected", "Lane", "Overdue"]

# The newest protocol that every supported pair of Pythons speaks.
PROTOCOL = 5

_LENGTH = struct.Struct("!Q")
_OFFER = struct.Struct("!QQ?")
_FIRST_READ = 16 * 1024
_LATER_READS = 256 * 1024
# macOS may discard a passed socket that its sender closes before the other process has taken it.
# `multiprocessing` waits for an acknowledgement there too.
KEEPS_OFFERED = sys.platform == "darwin"
# How soon a lane that was offered notices that the other process is gone.
_OFFER_CHECK_SECONDS = 0.1

# Going to sleep and being woken costs more than a small call does, so a reader first polls for
# this long. Each time that is in vain, on a busy machine or for slow calls, it skips the polling
# for twice as many reads, up to `_MOST_TRIES_LEFT_OUT`.
_SPIN_SECONDS = 200e-6
_MOST_TRIES_LEFT_OUT = 255


class Lane:
    """Owns one end of a connected socket."""

    def __init__(self, channel: Channel, number: int = 0) -> None:
        self.channel = channel
        self._backoff = self._tries_left_out = 0
        # The other end and the lane that it was offered on, until it has been taken.
        self._offered: tuple[Lane, Lane] | None = None
        self.number = number
        self.closed = False
        self.waiting = False
        # After this many seconds of any one wait, `Overdue` is raised.
        self.timeout: float | None = None

    @classmethod
    def pair(cls, number: int = 0, control: Lane | None = None) -> tuple[Lane, Lane]:
        """Two connected lanes.

        The second is to be handed to the process at the other end of `control`.
        """
        near, far = Channel.pair(control.channel if control else None)
        return cls(near, number), cls(far, number)

    def send(self, envelope: tuple[Any, ...], memory: io.FileIO | None) -> None:
        data = pickle.dumps(envelope, PROTOCOL)
        if self._offered:
            self._await_taking(*self._offered)
        self._write(_LENGTH.pack(len(data)) + data, memory)

    def receive(self) -> tuple[tuple[Any, ...], io.FileIO | None]:
        if self._tries_left_out:
            self._tries_left_out -= 1
            ready = False
        else:
            ready = self._spin()
        data, memory = self._read(_FIRST_READ, ready)
        try:
            while len(data) < _LENGTH.size:
                data += self._read(_FIRST_READ)[0]
            size = _LENGTH.size + _LENGTH.unpack_from(data)[0]
            if len(data) < size:
                whole = bytearray(data)
                while len(whole) < size:
                    whole += self._read(min(size - len(whole), _LATER_READS))[0]
                return pickle.loads(memoryview(whole)[_LENGTH.size :]), memory
            return pickle.loads(data[_LENGTH.size :]), memory
        except BaseException:
            if memory is not None:
                memory.close()
            raise

    def offer(self, near: Lane, far: Lane, replaces: int) -> None:
        """Hand `far` to the other process. One small write is atomic, so threads need no lock."""
        try:
            self._write(_OFFER.pack(far.number, replaces, KEEPS_OFFERED), far.channel)
            near._offered = (far, self) if KEEPS_OFFERED else None
        finally:
            if not near._offered:
                far.close()

    def _await_taking(self, far: Lane, control: Lane) -> None:
        """While `far` is open here, only `control` can tell that the other process has ended."""
        deadline = None if self.timeout is None else monotonic() + self.timeout
        while not self.channel.is_readable(_OFFER_CHECK_SECONDS):
            if control._has_ended():
                raise Disconnected
            if deadline is not None and monotonic() > deadline:
                raise Overdue
        self._read(1, ready=True)
        self._offered = None
        far.close()

    def _has_ended(self) -> bool:
        try:
            return not self.channel.socket.recv(1, _socket.MSG_PEEK)
        except OSError as error:
            return not isinstance(error, BlockingIOError)

    def accept(self) -> tuple[Lane, int]:
        """Return the next lane on offer, and the number of the lane that it replaces, or 0."""
        while True:
            try:
                data, passed = self.channel.read_channel(_OFFER.size)
            except OSError as error:
                raise self._explain(error) from None
            if not data:
                raise Disconnected
            if passed is not None:
                number, replaces, is_kept = _OFFER.unpack(data)
                lane = Lane(passed, number)
                if is_kept:
                    with suppress(Disconnected):  # Serving the lane meets the same failure.
                        lane._write(b"\0", None)
                return lane, replaces

    def _spin(self) -> bool:
        deadline = monotonic() + _SPIN_SECONDS
        while not self.channel.is_readable(0):
            if monotonic() > deadline:
                self._backoff = min(2 * self._backoff + 1, _MOST_TRIES_LEFT_OUT)
                self._tries_left_out = self._backoff
                return False
        self._backoff //= 2
        return True

    def _write(self, data: bytes, passed: io.FileIO | Channel | None) -> None:
        try:
            self.channel.write(data, passed, self.timeout)
        except OSError as error:
            raise self._explain(error) from None

    def _read(self, size: int, ready: bool = False) -> tuple[bytes, io.FileIO | None]:
        try:
            received = self.channel.read(size, self.timeout, ready)
        except OSError as error:
            raise self._explain(error) from None
        if not received[0]:
            raise Disconnected
        return received

    def _explain(self, error: OSError) -> BaseException:
        return Disconnected() if isinstance(error, ConnectionError) or self.closed else error

    def hang_up(self) -> None:
        """Wake both ends. Unlike `close`, this is safe while another thread is reading."""
        with suppress(OSError):
            self.channel.socket.shutdown(_socket.SHUT_RDWR)

    def close(self) -> None:
        self.closed = True
        self.channel.socket.close()
        if self._offered:
            self._offered[0].close()
