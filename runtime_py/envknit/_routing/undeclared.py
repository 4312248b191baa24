"""What a package gets for a name outside its dependencies: an optional import, or an errand."""

from __future__ import annotations

from envknit._routing.askers import nearest, runs_top_level
from envknit._routing.blocks import SCOPE, in_blocks
from envknit._routing.origins import closed_over
from envknit._routing.units import NOWHERE, Unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import FrameType

    from envknit._routing.owners import Owner
    from envknit._routing.routes import Claim, Routes


def _mentions(frame: FrameType, name: str) -> bool:
    code, top = frame.f_code, name.partition(".")[0]
    words = (*code.co_names, *code.co_consts)
    return any(type(word) is str and word.partition(".")[0] == top for word in words)


def undeclared(
    routes: Routes, claim: Claim, asker: Unit, start: FrameType, own_wish: bool
) -> Unit | None:
    callers: list[Unit] = []
    wanting = [asker] if own_wish else []
    importing = False
    owner: Owner = asker
    frame: FrameType | None = start
    while isinstance(owner, Unit) and frame is not None and not importing:
        if not claim.within(owner.reach) and (lazy := closed_over(routes, frame, claim)):
            return lazy
        callers.append(owner)
        importing = runs_top_level(frame)
        if importing or _mentions(frame, claim.name):
            wanting.append(owner)
        owner, frame = nearest(routes, frame.f_back)

    scope = SCOPE.get()
    blocked = in_blocks(claim, scope)
    # As in `pytest.importorskip("x")`: the name is the user's, and so is the choice of version.
    if blocked and not wanting and not any(claim.within(caller.reach) for caller in callers):
        return blocked
    # What the running environment finds for itself must not depend on others being loaded.
    sealed = bool(wanting) and all(unit.bit & routes.primary for unit in (asker, *wanting))
    refused = False
    for unit in _candidates(routes, claim, callers, blocked, importing):
        if unit and unit is not NOWHERE:
            foreign = unit.resident and not unit.bit & routes.primary and unit is not blocked
            clashes = any(routes.clash(each, unit) for each in (asker, *wanting))
            if not clashes and not (sealed and foreign):
                return unit
            refused = True
    return NOWHERE if refused else None


def _candidates(
    routes: Routes, claim: Claim, callers: list[Unit], blocked: Unit | None, importing: bool
) -> Iterator[Unit | None]:
    # A dependency often looks up its dependant, as pydantic does for a model's module.
    for caller in callers:
        yield claim.within(caller.reach)
    # What a module binds while it is imported outlives the block, so blocks come later there.
    if not importing:
        yield blocked
    if all(caller.bit & routes.primary for caller in callers):
        if unit := claim.within(routes.primary):
            yield claim.default
            yield unit
    else:
        homes = [home for caller in reversed(callers) for home in caller.homes]
        scope = SCOPE.get()
        if scope and scope.block.home in homes:
            yield claim.within(scope.block.home)
        everyone = [home for home in homes if all(caller.bit & home for caller in callers)]
        for home in everyone or homes:
            yield claim.within(home)
    yield blocked
    yield claim.default
