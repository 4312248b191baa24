"""Which isolated package a private copy belongs to, and the cures that messages name for it."""

from __future__ import annotations

from envknit._errors import env_flag
from envknit._routing.units import Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from envknit._routing.routes import Routes


def is_isolated(unit: Locked) -> bool:
    return unit.name in unit.package.environment.private


def keeper_of(routes: Routes, unit: Locked, suspects: Iterable[object] = ()) -> Locked | None:
    """The isolated package whose private copy the unit is: one of `suspects`, if several are."""
    if not unit.package.private_to:
        return None
    keepers = [
        each
        for each in routes.units
        if each.reach & unit.bit
        and unit.name in each.package.environment.private.get(each.name, ())
    ]
    suspected = (each.original for each in suspects if isinstance(each, Locked))
    return next((each for each in (*suspected, *keepers) if each in keepers), None)


def keeper_among(routes: Routes, *units: Locked) -> Locked | None:
    """The isolated package that has the first private copy among `units`."""
    return next(filter(None, (keeper_of(routes, unit) for unit in units)), None)


def relax_cure(keeper: Locked) -> str:
    env = keeper.package.environment.name
    option = "" if env == "default" else f" {env_flag(env)}"
    return f"`envknit add{option} --relax {keeper.name}` runs {keeper.name} on your versions"


def one_copy_cure(keeper: Locked) -> str:
    """For a private copy that cannot share the process with the program's."""
    arguments = f"{keeper.name!r}, {keeper.package.version!r}"
    return f"{relax_cure(keeper)}, and envknit.worker({arguments}) in a process of its own"
