"""What the program's own code gets: the code of no package, and that given to `load`."""

from __future__ import annotations

from envknit._routing.blocks import LEFT_BEHIND, SCOPE, Scope, in_blocks, opened_by
from envknit._routing.bound import bound_version, note_import
from envknit._routing.units import Loaded, Locked
from envknit._routing.warning import warn_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType

    from envknit._routing.owners import Owner
    from envknit._routing.routes import Claim, Routes
    from envknit._routing.units import Unit


def scope_of(asker: Owner, frame: FrameType | None) -> Scope | None:
    """Loaded code is always inside its environment's block, and inside none of its host's."""
    if isinstance(asker, Loaded) and frame is not None:
        return opened_by(asker, frame, Scope(asker.block, None))
    return SCOPE.get()


def chosen_by(routes: Routes, claim: Claim, asker: Owner, frame: FrameType | None) -> Unit | None:
    """The version that the code has chosen, or None where it takes the default."""
    if type(asker) is Loaded:
        if claim.name.partition(".")[0] in asker.names:
            return asker
        return in_blocks(claim, scope_of(asker, frame))
    scope = SCOPE.get()
    unit = None if scope is None else in_blocks(claim, scope)
    if unit is None and frame is not None and frame.f_globals.get("__spec__") is not None:
        return bound_version(routes, claim, frame.f_globals)
    return unit


def note_answer(routes: Routes, claim: Claim, unit: Unit, frame: FrameType) -> None:
    """Called when code of no unit has imported `unit`."""
    if frame.f_globals.get("__spec__") is not None:
        note_import(routes, claim, unit, frame)
    left = LEFT_BEHIND.get()
    if left is not None and in_blocks(claim, SCOPE.get()) is None:
        meant = in_blocks(claim, left)
        if isinstance(meant, Locked) and meant is not unit:
            warn_at(
                frame,
                f"this import gives {unit}, though its thread or job was started in a block that "
                f"gives {meant}: a plain thread does not take blocks along",
                "start it with envknit.ContextThread or envknit.ContextExecutor, "
                "or pass it envknit.context_wrap(function)",
            )
