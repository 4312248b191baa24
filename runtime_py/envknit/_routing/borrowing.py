"""Packages whose top level imports a contested package without depending on it.

soupsieve imports bs4 in this way, and many plugins import their framework. Where environments share
such a package, one set of modules could serve only one version of what it borrows, its *lender*. So
it is loaded again, as a copy, for each other version. Only what has really been imported counts.
Reading the sources to predict that would split packages that merely mention their dependants.
"""

from __future__ import annotations

from envknit._routing.askers import nearest, owner_of, runs_top_level
from envknit._routing.origins import held_by, namespace_of
from envknit._routing.program import chosen_by, scope_of
from envknit._routing.state import LOCK, MODULES
from envknit._routing.units import Locked, union

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType

    from envknit._routing.routes import Claim, Routes
    from envknit._routing.units import Unit


def _lenders(unit: Unit, claim: Claim) -> list[Locked]:
    """The versions that the unit's environments have of a name."""
    return [each for each in claim.units if any(each.bit & side for side in unit.sides)]


def _helps_with(unit: Locked, claim: Claim) -> bool:
    """Whether only isolated packages need the unit, and the name has a private copy."""
    return unit.original.is_helper and any(each.package.private_to for each in claim.units)


def _borrows(unit: Locked, claim: Claim) -> bool:
    """Whether the unit needs a copy for each version of a name that is not among its dependencies.

    A package that only offers an extra for the name stays shared, so that its objects can cross.
    But one that only an isolated package needs is handed its objects, as PyJWT is handed keys.
    """
    lenders = _lenders(unit, claim)
    if len(lenders) < 2:
        return False
    if _helps_with(unit, claim):
        return True
    layout = unit.package.layout
    is_optional = layout is not None and layout.mentions(lenders[0].name)
    return not is_optional or any(lender.reach & unit.bit for lender in lenders)


def _lend(routes: Routes, claim: Claim, lender: Unit | None, unit: Locked) -> Locked | None:
    """Bind the unit to `lender`, if one of the unit's environments has that version.

    Returns the version that the unit is bound to now.
    """
    if not isinstance(lender, Locked) or lender.original not in _lenders(unit, claim):
        return None
    with LOCK:
        # What depends on the unit is bound through it.
        above = [each for each in routes.units if each.reach & unit.bit and each.bit != unit.bit]
        bound = [
            each
            for each in (unit, *(above if unit.original is unit else ()))
            if not claim.within(each.reach | each.borrowed) and len(_lenders(each, claim)) > 1
        ]
        for each in bound:
            each.lenders = each.lenders | {claim.name: lender.original}
            each.borrowed |= lender.bit
        routes.route_all_of(union(each.bit for each in bound))
    return claim.within(unit.borrowed)


def borrow(
    routes: Routes, claim: Claim, asker: Locked, frame: FrameType, *, binds: bool
) -> Unit | None:
    """A shared package's top level gets the version that the code which imports it has.

    An import `binds` it to that version. A helper may also just look, as at the version's metadata.
    """
    if _helps_with(asker, claim):
        is_loading = _is_loading(routes, asker, frame)
    else:
        is_loading = binds and runs_top_level(frame)
    if not is_loading or not _borrows(asker, claim):
        return None
    lender = _lender_for(routes, claim, asker, None, frame)
    return _lend(routes, claim, lender, asker) if binds else lender


def _is_loading(routes: Routes, unit: Locked, start: FrameType) -> bool:
    """Whether the unit's top level is running `start`, directly or through functions of its own."""
    owner, frame = nearest(routes, start)
    while owner is unit and frame is not None:
        if runs_top_level(frame):
            return True
        owner, frame = nearest(routes, frame.f_back)
    return False


def _lender_for(
    routes: Routes,
    claim: Claim,
    borrower: Locked,
    extension: Locked | None,
    frame: FrameType | None,
) -> Unit | None:
    """The version of a borrowed name that goes with the nearest code which has a say in it."""
    owner, frame = (extension, frame) if extension else nearest(routes, frame)
    while isinstance(owner, Locked):
        sides = {claim.within(side) for side in owner.sides} - {None}
        unit = claim.within(owner.reach) or claim.within(owner.borrowed)
        if unit or len(sides) == 1:
            return unit or sides.pop()
        owner, frame = nearest(routes, frame if owner is extension else frame and frame.f_back)
        extension = None
    scope = scope_of(owner, frame)
    side = next((link.block.side for link in scope or () if link.block.reach & borrower.bit), 0)
    return chosen_by(routes, claim, owner, frame) or claim.within(side) or claim.default


def find_earlier_loans(routes: Routes) -> None:
    """Nobody saw the imports before routing began, but the modules still hold their results."""
    for name, module in list(dict.items(MODULES)):
        claim = routes.claim(name) if isinstance(name, str) else None
        unit = claim and claim.within(routes.residents)
        if unit and len(unit.sides) > 1 and owner_of(routes, namespace_of(module)) is unit:
            for lender in held_by(routes, namespace_of(module))[0]:
                if not lender.bit & (unit.reach | unit.borrowed):
                    offered = next(each for each in routes.claims.values() if lender in each.units)
                    if _borrows(unit, offered):
                        _lend(routes, offered, lender, unit)


def copy_for(
    routes: Routes, unit: Locked, extension: Locked | None, frame: FrameType | None
) -> Locked:
    """The copy of the unit whose lenders are the versions that the asking code has."""
    original = unit.original
    wanted = {}
    for name in {name for each in (original, *original.copies) for name in each.lenders}:
        claim = routes.claims[name]
        lender = _lender_for(routes, claim, unit, extension, frame)
        if isinstance(lender, Locked) and lender.original in _lenders(original, claim):
            wanted[name] = lender.original

    def existing() -> Locked | None:
        for each in (unit, original, *original.copies):
            if all(wanted.get(name, lender) is lender for name, lender in each.lenders.items()):
                return each
        return None

    if found := existing():
        return found
    with LOCK:
        return existing() or _copy(original, original.lenders | wanted)


def _copy(original: Locked, lenders: dict[str, Locked]) -> Locked:
    copy = Locked(original.package, original.bit)
    copy.reach, copy.rivals, copy.sides = original.reach, original.rivals, original.sides
    copy.lenders, copy.borrowed = lenders, union(lender.bit for lender in lenders.values())
    copy.original = original
    original.copies = [*original.copies, copy]
    return copy
