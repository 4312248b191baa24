"""The routing state of the process."""

from __future__ import annotations

import os
import sys
from _thread import RLock

from envknit._routing.routes import Routes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from envknit._routing.units import Block, Loaded, Unit

# The interpreter keeps using this object even if someone rebinds `sys.modules`.
MODULES: dict[str, Any] = sys.modules

# Guards every change of the state. Its holder never imports, so a thread that holds the import
# lock may wait for it.
LOCK = RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=LOCK._at_fork_reinit)  # type: ignore[attr-defined]


class _State:
    __slots__ = (
        "aliases",
        "enabled",
        "folders",
        "guests",
        "isolating",
        "routes",
        "routing",
        "scripts",
        "strict",
    )

    def __init__(self) -> None:
        self.routes = Routes({})
        # Whether the finder is installed, and whether `sys.modules` answers by caller too.
        self.enabled = False
        self.routing = False
        self.strict = False
        # Whether an isolated package has been imported.
        self.isolating = False
        # The code that `load` was given, by the name of its package.
        self.folders: dict[str, Loaded] = {}
        # The units whose own tables of modules are in use, in the order of their first use.
        self.guests: dict[Unit, None] = {}
        # The running script's path, if the script is an isolated package's.
        self.scripts: dict[object, Unit] = {}
        self.aliases: dict[str, tuple[Block, str]] = {}


STATE = _State()


def tables() -> list[dict[str, Any]]:
    """Every table of modules, the real dict first."""
    return [MODULES, *(unit.modules for unit in list(STATE.guests))]


def loaded(unit: Unit, name: str) -> Any:
    """The unit's module of that name, or None."""
    return dict.get(MODULES if unit.resident else unit.modules, name)
