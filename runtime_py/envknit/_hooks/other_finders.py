"""The finders that packages put on `sys.meta_path`, each of which serves only its own version."""

from __future__ import annotations

import sys

from envknit._routing.askers import owner_of
from envknit._routing.state import STATE
from envknit._routing.units import NOWHERE, Unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType
    from typing import Any

# Finders that packages installed, in order of appearance. They are remembered because each
# version of `six` removes the other versions' finders from `sys.meta_path`.
_package_finders: dict[int, tuple[Any, Unit]] = {}


class OurFinder:
    """Marks envknit's own finder, which is never one of the others."""


def finders_for(unit: Unit) -> list[Any]:
    """The other finders, less those that another version of one of the unit's packages added."""
    present = []
    for finder in sys.meta_path:
        if isinstance(finder, OurFinder):
            continue
        method = getattr(finder, "find_spec", None) or getattr(finder, "find_module", None)
        namespace = getattr(method, "__globals__", {})
        owner = owner_of(STATE.routes, namespace)
        if isinstance(owner, Unit):
            _package_finders[id(finder)] = (finder, owner)
            if owner.rivals & unit.reach and not owner.bit & unit.reach:
                continue
        # The view's editable projects answer for their names whatever the parent's path is.
        if unit.site or not str(namespace.get("__name__")).startswith("__editable__"):
            present.append(finder)
    return [*present, *_removed_finders(unit.reach)]


def _removed_finders(members: int) -> Iterator[Any]:
    """Those of the members' finders that a rival may have removed."""
    for finder, owner in list(_package_finders.values()):
        displaced = owner.rivals and any(
            other.bit & owner.rivals for _, other in list(_package_finders.values())
        )
        if displaced and owner.bit & members and finder not in sys.meta_path:
            yield finder


def restore_finders() -> None:
    """Leave `sys.meta_path` as the residents alone would have made it."""
    # This call notes the finders that packages have added since the last import.
    finders_for(NOWHERE)
    guests = [finder for finder, owner in _package_finders.values() if not owner.resident]
    removed = list(_removed_finders(STATE.routes.residents))
    sys.meta_path[:] = [finder for finder in sys.meta_path if finder not in guests] + removed


def ask(
    finder: Any, name: str, path: Sequence[str] | None, target: ModuleType | None = None
) -> ModuleSpec | None:
    if hasattr(finder, "find_spec"):
        spec: ModuleSpec | None = finder.find_spec(name, path, target)
        return spec
    if sys.version_info < (3, 12) and (loader := finder.find_module(name, path)):
        from importlib._bootstrap import spec_from_loader

        return spec_from_loader(name, loader)
    return None
