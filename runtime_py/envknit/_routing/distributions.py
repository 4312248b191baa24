"""Which installed metadata describes the versions that a caller imports."""

from __future__ import annotations

from envknit._formats.names import normalize
from envknit._routing.lookup import LISTING, PEEK, look_up
from envknit._routing.state import STATE
from envknit._routing.units import NOWHERE, Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType


def true_metadata(name: str | None, frame: FrameType | None) -> dict[str, str | None]:
    """The distributions for which `sys.path` would mislead, each with its true metadata folder."""
    routes = STATE.routes
    found: dict[str, str | None] = {}
    for each in [normalize(name)] if name else routes.distributions:
        claim = routes.distributions.get(each)
        unit = look_up(routes, claim, each, frame, PEEK if name else LISTING) if claim else None
        if unit is NOWHERE:
            found[each] = None
        elif isinstance(unit, Locked) and (layout := unit.package.layout):
            if not unit.site:
                found[each] = layout.metadata
        elif isinstance(unit, Locked) and not unit.resident:
            found[each] = None
    return found
