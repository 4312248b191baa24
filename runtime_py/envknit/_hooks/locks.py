"""An import lock for each unit."""

from __future__ import annotations

from importlib import _bootstrap

from envknit._hooks.patching import patch
from envknit._routing.askers import caller
from envknit._routing.lookup import IMPORT, look_up
from envknit._routing.state import STATE
from envknit._routing.units import Loaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def separate_module_locks(before_import: Callable[[], None]) -> None:
    """Give each unit import locks of its own.

    With one lock a name, threads that import two versions wait on each other, and importlib takes
    that for a circular import: it raises, or hands out a module that is half initialised.
    """

    def wrap(get_lock: Callable[[str], object]) -> Callable[[str], object]:
        def get_module_lock(name: str) -> object:
            routes = STATE.routes
            claim = routes.route(name)
            unit = look_up(routes, claim, name, caller(), IMPORT) if claim else None
            # A resident keeps the plain name, which it may have locked before routing began.
            if unit is None or unit.resident:
                return get_lock(name)
            before_import()
            return get_lock(f"{unit.name}.{name}" if type(unit) is Loaded else f"{name}#{id(unit)}")

        return get_module_lock

    patch(_bootstrap, "_get_module_lock", wrap)
