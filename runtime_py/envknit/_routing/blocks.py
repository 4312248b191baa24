"""Blocks, and the chain of those that are active in a thread or task."""

from __future__ import annotations

from _contextvars import ContextVar  # `contextvars` only re-exports this, and is one more file.

from envknit._routing.askers import runs_top_level
from envknit._routing.units import NOWHERE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import FrameType
    from typing import Any

    from envknit._routing.owners import Owner
    from envknit._routing.routes import Claim
    from envknit._routing.units import Block, Unit


class Scope:
    """An active block, inside `outer`. It never changes, so tasks and threads can share it."""

    __slots__ = ("block", "namespace", "opener", "outer")

    def __init__(
        self,
        block: Block,
        outer: Scope | None,
        opener: Owner | None = None,
        namespace: dict[str, Any] | None = None,
    ) -> None:
        self.block = block
        self.outer = outer
        # Whose code entered the block, and that code's globals.
        self.opener = opener
        self.namespace = namespace

    def __iter__(self) -> Iterator[Scope]:
        """Itself and the scopes around it, innermost first."""
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.outer


SCOPE: ContextVar[Scope | None] = ContextVar("envknit.scope", default=None)
# The blocks in which the current thread or job was started, and which did not come along.
LEFT_BEHIND: ContextVar[Scope | None] = ContextVar("envknit.left_behind", default=None)


def chain(links: list[Scope], outer: Scope | None = None) -> Scope | None:
    """A scope of `links`, which are innermost first, inside `outer`."""
    for link in reversed(links):
        outer = Scope(link.block, outer, link.opener, link.namespace)
    return outer


def opened_by(unit: Unit, frame: FrameType, outer: Scope | None = None) -> Scope | None:
    """The active blocks that the unit's own code entered, and that count in `frame`."""
    scope = SCOPE.get()
    if scope is None:
        return outer
    # A module's body binds its versions for good, so only that module's own blocks count there.
    own = [
        link
        for link in scope
        if link.opener is unit and (frame.f_globals is link.namespace or not runs_top_level(frame))
    ]
    return chain(own, outer)


def in_blocks(claim: Claim, scope: Scope | None) -> Unit | None:
    """Innermost first, but a version asked for by name beats an inner block's mere dependency."""
    found = None
    inner = 0
    while scope is not None:
        block = scope.block
        unit = claim.within(block.reach)
        if unit is not None:
            if found is None and unit.rivals & inner:
                return NOWHERE
            if unit is block.unit:
                return unit
            found = found or unit
            if block.unit is None:
                break
        inner |= block.reach
        scope = scope.outer
    # A block has another version of the default's distribution, and that one lacks this name.
    if found is None and claim.default and claim.default.rivals & inner:
        return NOWHERE
    return found
