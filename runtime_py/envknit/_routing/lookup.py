"""The order of look-up: which unit answers when some code asks for a name."""

from __future__ import annotations

from envknit._routing.askers import at_import_statement, nearest
from envknit._routing.blocks import LEFT_BEHIND, SCOPE, in_blocks, opened_by
from envknit._routing.borrowing import borrow, copy_for
from envknit._routing.naming import author_of
from envknit._routing.native_askers import native_asker
from envknit._routing.origins import subject_of
from envknit._routing.owners import PROGRAM, STRAY
from envknit._routing.program import chosen_by, note_answer
from envknit._routing.state import MODULES
from envknit._routing.undeclared import find_undeclared
from envknit._routing.units import Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType

    from envknit._routing.routes import Claim, Routes
    from envknit._routing.units import Unit

# Why a name is looked up. Only an import binds a version, or can come from native code. A listing
# names nothing, so a package cannot be making it on its user's behalf.
IMPORT, PEEK, LISTING = range(3)


def look_up(
    routes: Routes, claim: Claim, name: str, caller: FrameType | None, purpose: int = PEEK
) -> Unit | None:
    """The unit that answers `caller`, or None where `sys.path` and the real dict do."""
    asker, frame = nearest(routes, caller)
    extension = None
    if routes.native and not (caller and at_import_statement(caller)):
        extension = native_asker(routes, caller, is_import=purpose == IMPORT)
    unit: Unit | None
    if extension is not None:
        unit = _for_extension(routes, claim, extension, frame)
    elif frame is not caller and (subject := _find_inspected(routes, claim, name, caller)):
        return subject
    elif asker is not PROGRAM and isinstance(asker, Locked) and frame is not None:
        unit = _for_package(routes, claim, name, asker, frame, caller, purpose)
    elif asker is STRAY and dict.__contains__(MODULES, claim.name):
        unit = claim.within(routes.residents)
    else:
        unit = chosen_by(routes, claim, asker, frame) or claim.default
        is_noted = frame and (frame.f_globals.get("__spec__") or LEFT_BEHIND.get())
        if is_noted and purpose == IMPORT and asker is PROGRAM and unit and frame:
            note_answer(routes, claim, unit, frame)
    if unit is not None and unit.lenders and isinstance(unit, Locked):
        return copy_for(routes, unit, extension, frame)
    return unit


def _for_package(
    routes: Routes,
    claim: Claim,
    name: str,
    asker: Locked,
    frame: FrameType,
    caller: FrameType | None,
    purpose: int,
) -> Unit | None:
    """The package's own blocks, then its user's choice for a user's name, then its dependencies."""
    if SCOPE.get() and (own := opened_by(asker, frame)) and (blocked := in_blocks(claim, own)):
        return blocked
    declared = claim.within(asker.reach) or claim.within(asker.borrowed)
    if declared and declared.bit == asker.bit:
        return asker
    if declared and (len(claim.units) == 1 or at_import_statement(frame)):
        return declared
    author, origin = (
        (asker, frame) if purpose == LISTING else author_of(routes, claim.name, asker, frame)
    )
    if author is not None and not isinstance(author, Locked):
        # As in `pytest.importorskip("packaging")`. A default of `set_default` is a choice too.
        changed = claim.default if claim.default and not claim.default.resident else None
        if chosen := chosen_by(routes, claim, author, origin) or changed:
            return chosen
    return (
        declared
        or (frame is caller and subject_of(routes, frame, claim, name))
        or borrow(routes, claim, asker, frame, binds=purpose == IMPORT)
        or find_undeclared(routes, claim, asker, frame, author)
    )


def _for_extension(
    routes: Routes, claim: Claim, asker: Locked, frame: FrameType | None
) -> Unit | None:
    declared = claim.within(asker.reach) or claim.within(asker.borrowed)
    if declared and declared.bit == asker.bit:
        return asker
    return declared or find_undeclared(routes, claim, asker, frame, asker)


# These look a module up only to learn about a class or function that they were handed.
_INSPECTORS = frozenset({"typing", "inspect", "dataclasses", "annotationlib", "doctest", "pydoc"})


def _find_inspected(
    routes: Routes, claim: Claim, name: str, caller: FrameType | None
) -> Unit | None:
    if caller is None or caller.f_globals.get("__name__") not in _INSPECTORS:
        return None
    return subject_of(routes, caller, claim, name)
