"""Says why an import finds nothing, though the module is installed."""

from __future__ import annotations

import sys

from envknit._routing.askers import calling_packages
from envknit._routing.isolated import keeper_of, relax_cure
from envknit._routing.state import STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from envknit._routing.routes import Claim
    from envknit._routing.units import Locked


def _callers() -> list[Locked]:
    return calling_packages(STATE.routes, sys._getframe())[0]


def why_hidden(claim: Claim) -> str:
    """For a name that exists only in versions which the caller must not mix with its own."""
    routes, callers = STATE.routes, _callers()
    cause = f"it belongs to {', '.join(map(repr, claim.units))}, not to the versions in use here"
    # A private copy may be on either side: under the module's package, or under its importer.
    for asker in callers:
        for unit in claim.units:
            for copy in routes.with_rivals:
                pairs = ((unit, asker), (asker, unit))
                meets = any(copy.bit & a.reach and copy.rivals & b.reach for a, b in pairs)
                if meets and (keeper := keeper_of(routes, copy, (unit, *callers))):
                    return (
                        f"{cause}: {keeper.name} is isolated with its own {copy}, so it cannot "
                        f"load, or be a plugin of, a package that runs on another {copy.name}\n"
                        f"hint: {relax_cure(keeper)}"
                    )
    return cause


def why_lacking(unit: Locked) -> str:
    """For a module that only another version of its package has."""
    if keeper := keeper_of(STATE.routes, unit, _callers()):
        return (
            f"{unit} does not have it, and that is the copy which {keeper.name} is isolated with\n"
            f"hint: {relax_cure(keeper)}"
        )
    return f"{unit} does not have it"
