"""Blocks, and the chain of those that are active in a thread or task."""

from __future__ import annotations

from _contextvars import ContextVar  # `contextvars` only re-exports this, and is one more file.

from envknit._routing.units import NOWHERE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from envknit._routing.owners import Owner
    from envknit._routing.routes import Claim
    from envknit._routing.units import Locked, Unit


class Block:
    """What one `use()` activates: `unit` with its dependencies, or a whole environment."""

    def __init__(self, unit: Locked | None, reach: int, env: str, home: int) -> None:
        self.unit = unit
        self.reach = reach
        # The environment's name, and its units.
        self.env = env
        self.home = home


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


def chain(links: list[Scope], outer: Scope | None = None) -> Scope | None:
    """A scope of `links`, which are innermost first, inside `outer`."""
    for link in reversed(links):
        outer = Scope(link.block, outer, link.opener, link.namespace)
    return outer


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
