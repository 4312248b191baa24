"""One end of a connection. Both ends ask and answer, so host and worker share this class."""

from __future__ import annotations

import sys
import threading
from collections.abc import Sequence
from time import monotonic
from typing import Any
from weakref import WeakSet

from .._transport.lane import Disconnected, Lane, Overdue
from .bindings import Bindings
from .errors import WorkerError
from .link import Ledger, Link
from .messages import Message, read, write
from .operations import OPERATIONS, binding

REQUEST, RETURN, RAISE = range(3)


class Endpoint(Ledger):
    """The lanes that lead to the other process. Each has one thread at each end, and so no lock."""

    def __init__(self, control: Lane) -> None:
        super().__init__()
        self.control = control
        self._watched_bindings = Bindings()
        self._operations = dict(OPERATIONS)
        self._operations["binding"] = lambda *args: binding(self._watched_bindings, *args)
        self._lanes: WeakSet[Lane] = WeakSet()
        self._local = threading.local()
        self._links: dict[float | None, Link] = {}

    def link(self, timeout: float | None) -> Link:
        return self._links.get(timeout) or self._links.setdefault(timeout, Link(self, timeout))

    def request(self, link: Link, request: tuple[object, ...]) -> Any:
        if self.closed:
            raise self._gone()
        message = write(link, REQUEST, request)
        # The lane is taken out while in use, so that a finaliser that runs meanwhile opens its own.
        slot = self._local.__dict__
        lane: Lane | None = None
        try:
            lane = slot.pop("lane", None) or self._open_lane()
            reply = self._converse(link, lane, message)
        except BaseException as error:
            if message.memory is not None:
                message.memory.close()
            explanation = self._give_up_call(link, lane, error)
            if explanation is error:
                raise
            raise explanation from None
        slot["lane"] = lane
        (value,) = read(link, reply)
        if reply.content[0] == RETURN:
            return value
        try:
            raise value
        finally:
            del value  # The traceback and this frame would otherwise keep each other alive.

    def serve(self, link: Link, lane: Lane) -> None:
        """Answer requests on a lane that the other process opened, until it closes."""
        self._lanes.add(lane)
        try:
            while True:
                # The proxies in an answer are held until it has been read, so that no release of
                # theirs can overtake it on another lane.
                _held = self._answer(link, lane, [self._receive(lane)])
                lane.timeout = None
        except Disconnected:
            pass
        finally:
            lane.close()

    def _converse(self, link: Link, lane: Lane, message: Message) -> Message:
        """Send a request and answer callbacks until its reply. Their time is not the worker's."""
        remaining = lane.timeout = link.timeout
        lane.waiting = True
        self._send(lane, message)
        while True:
            started = monotonic()
            inbox = [self._receive(lane)]
            if inbox[0].content[0] != REQUEST:
                lane.waiting = False
                return inbox[0]
            if remaining is not None:
                remaining -= monotonic() - started
                if remaining <= 0:
                    raise Overdue
            _held = self._answer(link, lane, inbox)
            lane.waiting = True
            lane.timeout = remaining

    def _answer(self, link: Link, lane: Lane, inbox: list[Message]) -> Sequence[object]:
        """Answer the request in `inbox`. Emptying it lets the arguments go before the reply."""
        slot = self._local.__dict__
        slot["lane"] = lane  # Calls made while answering nest on the same pair of threads.
        try:
            try:
                result = self._perform(*read(link, inbox.pop()))
            finally:
                if slot.get("lane") is lane:
                    del slot["lane"]
            message = write(link, RETURN, (result,))
        except BaseException as error:
            if lane.closed:  # A nested call gave the lane up, and this call goes with it.
                raise
            message = self._encode_error(link, error)
        if lane.closed:
            raise self._given_up()
        self._send(lane, message)
        return message.held

    def _perform(self, operation: str, *args: Any) -> object:
        return self._operations[operation](*args)

    def _encode_error(self, link: Link, error: BaseException) -> Message:
        try:
            return write(link, RAISE, (error,))
        except Exception as failure:
            summary = f"a {type(error).__name__} was raised but cannot be sent: {failure}"
            return write(link, RAISE, (RuntimeError(summary),))

    def _send(self, lane: Lane, message: Message) -> None:
        released = []
        while self._released:
            try:
                released.append(self._released.popleft())
            except IndexError:  # Another thread took the last item.
                break
        watched = self._watched_bindings
        if not watched.still_hold():
            watched = self._watched_bindings = Bindings(next(self._numbers))
        try:  # noqa: SIM105 (`suppress` is slow, and this runs for every message)
            sys.stdout.flush()  # Output appears in the order in which the two sides printed it.
        except (AttributeError, OSError, RuntimeError, ValueError):
            pass
        try:
            lane.send((watched.epoch, released, message.content), message.memory)
        except (Disconnected, Overdue):
            self._released.extend(released)
            self.forget(message.exported)
            raise
        finally:
            if message.memory is not None:
                message.memory.close()

    def _receive(self, lane: Lane) -> Message:
        (epoch, released, content), memory = lane.receive()
        message = Message(content, memory)
        if content[1]:
            # Only a call that was given up can outlive its arguments, and nobody awaits its result.
            message.held = [*map(self._exports.get, content[1])]
        if epoch > self.known_bindings.epoch:
            self._forget_bindings(epoch)
        if released:
            self.forget(released)
        return message

    def _forget_bindings(self, epoch: int) -> None:
        old, self.known_bindings = self.known_bindings, Bindings(epoch)
        old.forget()

    def _open_lane(self, replaces: int = 0) -> Lane:
        near, far = Lane.pair(next(self._numbers), self.control)
        self._lanes.add(near)
        self._lanes.add(far)
        self.control.offer(near, far, replaces)
        return near

    def _disconnect(self, *, forked: bool = False) -> None:
        """Let go of everything. A forked child closes its copies and leaves the sockets alone."""
        self.closed = True
        for lane in self._all_lanes():
            if forked:
                lane.close()
            else:
                lane.hang_up()
        self._local = threading.local()
        self._forget_bindings(sys.maxsize)
        if not forked:  # After a fork, the lent objects' finalisers are the parent's to run.
            self._exports.clear()

    def _all_lanes(self) -> list[Lane]:
        while True:
            try:
                return [*self._lanes, self.control]
            except RuntimeError:  # Another thread opened a lane meanwhile.
                continue

    def _give_up_call(self, link: Link, lane: Lane | None, error: BaseException) -> BaseException:
        """Give up a lane in mid-call, and return what the caller is to see."""
        if lane is not None:
            lane.close()
        return error

    def _gone(self) -> BaseException:
        return WorkerError("the host cannot be reached from this process")

    def _given_up(self) -> BaseException:
        return Disconnected()
