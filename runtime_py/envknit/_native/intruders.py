"""Modules that native code writes straight into the real `sys.modules`, past all routing."""

from __future__ import annotations

from envknit._routing.askers import TAG
from envknit._routing.state import MODULES, STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from envknit._routing.units import Locked

# The names of the extensions that are being initialised for a unit with a table of its own, by the
# module's id. Cython puts such a module in the real dict, where nobody may take it for the default.
INTRUDERS: dict[int, str] = {}


def evict(unit: Locked, names: set[str]) -> None:
    """Move what native code wrote straight into the real dict to the unit's own table."""
    for name in names:
        claim, module = STATE.routes.claim(name), dict.get(MODULES, name)
        spec = getattr(module, "__spec__", None)
        # Another thread may have imported the default meanwhile, and that has a spec of its own.
        if (
            claim
            and unit.original in claim.units
            and (spec is None or getattr(spec, TAG, None) is unit)
        ):
            unit.modules.setdefault(name, dict.pop(MODULES, name, module))
