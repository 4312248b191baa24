"""What a package gets when it asks for a name outside its dependencies.

That is an optional import of its own, or an errand for the code that called it.
"""

from __future__ import annotations

from envknit._routing.askers import nearest, runs_top_level
from envknit._routing.blocks import in_blocks
from envknit._routing.origins import closed_over
from envknit._routing.program import chosen_by, scope_of
from envknit._routing.state import STATE
from envknit._routing.units import NOWHERE, Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import FrameType

    from envknit._routing.owners import Owner
    from envknit._routing.routes import Claim, Routes
    from envknit._routing.units import Unit


def find_undeclared(
    routes: Routes, claim: Claim, asker: Locked, start: FrameType | None, author: Owner | None
) -> Unit | None:
    """`start` is the nearest frame that acts for itself, and `author` chose the name."""
    request = _Request(routes, claim, asker, start, author)
    if unit := request.lazily_loaded_package() or request.choice_of_user():
        return unit
    refused = None
    for unit in request.candidates():
        if unit and unit is not NOWHERE:
            if not request.would_mix_versions(unit) and not request.would_leak(unit):
                return unit
            refused = NOWHERE
    return refused


class _Request:
    """A package's request for a name, and the calls that led to it."""

    def __init__(
        self,
        routes: Routes,
        claim: Claim,
        asker: Locked,
        start: FrameType | None,
        author: Owner | None,
    ) -> None:
        self.routes, self.claim, self.asker = routes, claim, asker
        # The packages' frames, from the nearest up to the first that runs a module's body.
        self.calls: list[tuple[Locked, FrameType]] = []
        # The package whose module's body is running. What a body imports stays bound for good.
        self.importer: Locked | None = None
        owner, frame = nearest(routes, start)
        while isinstance(owner, Locked) and frame is not None and self.importer is None:
            self.calls.append((owner, frame))
            if runs_top_level(frame):
                self.importer = owner
            owner, frame = nearest(routes, frame.f_back)
        # Code given to `load` has a block of its own, however far up the stack it is.
        while STATE.folders and isinstance(owner, Locked) and frame is not None:
            owner, frame = nearest(routes, frame.f_back)
        self.user, self.users_frame = owner, frame
        self.scope = scope_of(owner, frame)
        self.from_blocks = in_blocks(claim, self.scope)
        self.callers = [asker, *(package for package, _ in self.calls)]
        # The packages that want the module for themselves, and not on behalf of their user.
        self.wanters = [each for each in (author, self.importer) if isinstance(each, Locked)]

    def lazily_loaded_package(self) -> Locked | None:
        """The package for whose module a lazy loader is fetching a part."""
        for package, frame in self.calls:
            is_declared = self.claim.within(package.reach)
            if not is_declared and (unit := closed_over(self.routes, frame, self.claim)):
                return unit
        return None

    def choice_of_user(self) -> Unit | None:
        """As when pickle loads a file: the user's data gives the name, and the user the version."""
        if self.wanters or any(self.claim.within(caller.reach) for caller in self.callers):
            return None
        if isinstance(self.user, Locked):
            return self.from_blocks
        return chosen_by(self.routes, self.claim, self.user, self.users_frame)

    def candidates(self) -> Iterator[Unit | None]:
        """The versions to try, best first."""
        # A dependency often looks up its dependant, as pydantic does for a model's module.
        for caller in self.callers:
            yield self.claim.within(caller.reach)
        # What a module binds while it is imported outlives the block, so blocks come later there.
        if self.importer is None:
            yield self.from_blocks
        yield from self._installed_with_callers()
        yield self.from_blocks
        yield self.claim.default

    def _installed_with_callers(self) -> Iterator[Unit | None]:
        claim, callers, primary = self.claim, self.callers, self.routes.primary
        if all(primary in caller.sides for caller in callers):
            if unit := claim.within(primary):
                # `set_default` may have replaced the running environment's version.
                yield claim.default
                yield unit
            return
        sides = [side for caller in reversed(callers) for side in caller.sides]
        if self.scope and self.scope.block.side in sides:
            yield claim.within(self.scope.block.side)
        common = [side for side in sides if all(caller.is_among(side) for caller in callers)]
        for side in common or sides:
            yield claim.within(side)

    def would_mix_versions(self, unit: Unit) -> bool:
        """Whether `unit` needs another version of something than a package that would use it."""
        return any(self.routes.clash(each, unit) for each in (self.asker, *self.wanters))

    def would_leak(self, unit: Unit) -> bool:
        """What the running environment finds for itself must not depend on others being loaded."""
        primary = self.routes.primary
        if not self.wanters or not all(
            each.is_among(primary) for each in (self.asker, *self.wanters)
        ):
            return False
        was_asked_for = unit is self.from_blocks or any(each.needs(unit) for each in self.callers)
        return unit.resident and not unit.is_among(primary) and not was_asked_for
