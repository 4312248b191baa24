"""Names for the modules that a caller's own version hides, such as `pyjwt#7:jwt.api_jwt`.

The unit comes first, so that code which deletes every name under `jwt.` leaves these alone.
"""

from __future__ import annotations

from envknit._routing.state import MODULES
from envknit._routing.units import with_copies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from envknit._routing.routes import Routes
    from envknit._routing.units import Locked


def hidden_name(unit: Locked, name: str) -> str:
    copy = "" if unit.original is unit else f"-{unit.original.copies.index(unit) + 1}"
    return f"{unit.name}#{unit.bit.bit_length()}{copy}:{name}"


def unhide(routes: Routes, hidden: str) -> tuple[dict[str, Any], str] | None:
    """The table and the key that a hidden name stands for."""
    label, colon, name = hidden.partition(":")
    claim = routes.distributions.get(label.partition("#")[0]) if colon else None
    for unit in with_copies(claim.units if claim else ()):
        if hidden_name(unit, name) == hidden:
            return MODULES if unit.resident else unit.modules, name
    return None
