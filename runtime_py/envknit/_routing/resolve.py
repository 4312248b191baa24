"""Chooses the unit that a caller gets for a name: its dependencies, then blocks, then defaults."""

from __future__ import annotations

from envknit._routing.callers import HOST, USER, closed_over, nearest, subject_of
from envknit._routing.routes import MODULES, SCOPE
from envknit._routing.units import Unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import FrameType

    from envknit._routing.routes import Claim, Routes, Scope


class _Nowhere(Unit):
    def __init__(self) -> None:
        self.bit = self.reach = self.rivals = 0
        self.resident = False
        self.site = None
        self.modules = {}
        self.bindings = {}

    def __repr__(self) -> str:
        return "nowhere"


# The answer where a name exists, but only in versions that the caller must not mix with its own.
NOWHERE: Unit = _Nowhere()

# These look a module up only to learn about a class or function that they were handed.
_INSPECTORS = frozenset({"typing", "inspect", "dataclasses", "annotationlib", "doctest", "pydoc"})


def resolve(
    routes: Routes, claim: Claim, name: str, caller: FrameType | None, *, own_wish: bool = False
) -> Unit | None:
    """The unit that answers `caller`, or None where `sys.path` and the real dict do.

    `own_wish` says that a package cannot be asking on its user's behalf.
    """
    asker, frame = nearest(routes, caller)
    inspecting = frame is not caller and caller and caller.f_globals.get("__name__") in _INSPECTORS
    if inspecting and caller and (subject := subject_of(routes, caller, claim, name)):
        return subject
    scope = SCOPE.get()
    if asker is USER:
        return _in_blocks(claim, scope) or claim.default
    if isinstance(asker, Unit) and frame is not None:
        if scope and (own := _own_blocks(scope, asker, frame)) and (unit := _in_blocks(claim, own)):
            return unit
        if unit := claim.within(asker.reach):
            return unit
        if frame is caller and (subject := subject_of(routes, frame, claim, name)):
            return subject
        return _undeclared(routes, claim, asker, frame, own_wish)
    if asker is HOST and dict.__contains__(MODULES, claim.name):
        return claim.within(routes.residents)
    return _in_blocks(claim, scope) or claim.default


def _in_blocks(claim: Claim, scope: Scope) -> Unit | None:
    """Innermost first, but a version asked for by name beats an inner block's mere dependency."""
    found = None
    inner = 0
    while scope is not None:
        block, _, _, scope = scope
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
    # A block has another version of the default's distribution, and that one lacks this name.
    if found is None and claim.default and claim.default.rivals & inner:
        return NOWHERE
    return found


def _own_blocks(scope: Scope, asker: Unit, frame: FrameType) -> Scope:
    """The blocks that a locked package entered itself, which beat its own locked versions."""
    links = []
    while scope is not None:
        block, opener, namespace, scope = scope
        if opener is asker and (frame.f_globals is namespace or not _is_importing(frame)):
            links.append(block)
    for block in reversed(links):
        scope = (block, None, None, scope)
    return scope


def _is_importing(frame: FrameType) -> bool:
    code = frame.f_code
    # Text given to `exec` or `eval` has the same name, and a made-up file such as `<string>`.
    return code.co_name == "<module>" and not code.co_filename.startswith("<")


def _mentions(frame: FrameType, name: str) -> bool:
    code, top = frame.f_code, name.partition(".")[0]
    words = (*code.co_names, *code.co_consts)
    return any(type(word) is str and word.partition(".")[0] == top for word in words)


def _undeclared(
    routes: Routes, claim: Claim, asker: Unit, start: FrameType, own_wish: bool
) -> Unit | None:
    """A package asks for a name outside its dependencies: an optional import, or an errand."""
    callers: list[Unit] = []
    wanting = [asker] if own_wish else []
    importing = False
    owner: object = asker
    frame: FrameType | None = start
    while isinstance(owner, Unit) and frame is not None and not importing:
        if not claim.within(owner.reach) and (unit := closed_over(routes, frame, claim)):
            return unit
        callers.append(owner)
        importing = _is_importing(frame)
        if importing or _mentions(frame, claim.name):
            wanting.append(owner)
        owner, frame = nearest(routes, frame.f_back)

    scope = SCOPE.get()
    blocked = _in_blocks(claim, scope)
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
        if scope and scope[0].home in homes:
            yield claim.within(scope[0].home)
        everyone = [home for home in homes if all(caller.bit & home for caller in callers)]
        for home in everyone or homes:
            yield claim.within(home)
    yield blocked
    yield claim.default
