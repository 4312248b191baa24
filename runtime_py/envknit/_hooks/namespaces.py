"""Packages that several distributions fill, such as `google`.

There is one such module for the whole process, since its children are shared in every
combination. So its attributes and its `__path__` answer by caller, as `sys.modules` does.
"""

from __future__ import annotations

from importlib.machinery import ModuleSpec
from types import ModuleType

from envknit._routing.askers import caller
from envknit._routing.lookup import look_up
from envknit._routing.state import STATE, loaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from types import FrameType
    from typing import Any

    from envknit._routing.units import Unit

_ABSENT = object()
_attribute = ModuleType.__getattribute__


# `importlib.resources` accepts a path only if "NamespacePath" is in its repr.
class NamespacePath:
    """The folders of the versions that the caller sees, and then those of no locked package."""

    def __init__(self, name: str, others: Iterable[str]) -> None:
        self._name = name
        self._others = others
        self._appended: list[str] = []

    def _folders(self, frame: FrameType | None) -> list[str]:
        routes = STATE.routes
        portions = routes.namespaces.get(self._name, {}) if STATE.enabled else {}
        others = [*self._others, *self._appended]
        visible = [
            unit
            for unit in portions
            if (seen := look_up(routes, routes.distributions[unit.name], self._name, frame))
            and seen.bit == unit.bit
        ]
        if set(visible) == {unit for unit in portions if unit.site}:
            return others
        # The view's folder merges all the defaults, so their builds stand in for it.
        known = (*portions.values(), *{unit.site for unit in portions if unit.site})
        return [portions[unit] for unit in visible] + [o for o in others if not o.startswith(known)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._folders(caller()))

    def __len__(self) -> int:
        return len(self._folders(caller()))

    def __getitem__(self, index: Any) -> Any:
        return self._folders(caller())[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        others = self._folders(caller())
        others[index] = value
        self._others, self._appended = others, []

    def __repr__(self) -> str:
        return f"NamespacePath({self._folders(caller())!r})"

    def append(self, folder: str) -> None:
        self._appended.append(folder)


def namespace_spec(name: str, others: Iterable[str]) -> ModuleSpec:
    spec = ModuleSpec(name, None, is_package=True)
    spec.submodule_search_locations = NamespacePath(name, others)  # type: ignore[assignment]
    return spec


def _child(parent: ModuleType, attribute: str, frame: FrameType | None) -> tuple[Unit | None, str]:
    routes = STATE.routes
    name = f"{_attribute(parent, '__dict__').get('__name__')}.{attribute}"
    claim = routes.claims.get(name)
    return look_up(routes, claim, name, frame) if claim else None, name


class SharedParent(ModuleType):
    """A parent package whose `__dict__` holds the residents' children. Other units hold theirs."""

    def __getattribute__(self, attribute: str) -> Any:
        unit, name = _child(self, attribute, caller())
        if unit is None or (unit.resident and attribute in _attribute(self, "__dict__")):
            return _attribute(self, attribute)
        value = unit.bindings.get(name, loaded(unit, name) or _ABSENT)
        if value is _ABSENT:
            raise AttributeError(f"module {self.__name__!r} has no attribute {attribute!r}")
        return value

    def __setattr__(self, attribute: str, value: object) -> None:
        unit, name = _child(self, attribute, caller())
        if unit is None or unit.resident:
            super().__setattr__(attribute, value)
        else:
            unit.bindings[name] = value

    def __delattr__(self, attribute: str) -> None:
        unit, name = _child(self, attribute, caller())
        if unit is None or unit.resident:
            super().__delattr__(attribute)
        else:
            unit.bindings.pop(name, None)


def share(name: str, module: Any) -> None:
    """Make `module` answer by caller, if its children can come from different units."""
    routes = STATE.routes
    if name not in routes.parents or type(module) not in (ModuleType, SharedParent):
        return
    module.__class__ = SharedParent
    path = vars(module).get("__path__")
    if name in routes.namespaces and path is not None and not isinstance(path, NamespacePath):
        spec = module.__spec__
        # An `__init__.py` that extends the path needs the list, and is stored again once it ran.
        if getattr(spec, "has_location", False) and getattr(spec, "_initializing", False):
            stored_before = vars(spec).get("_envknit_stored")
            spec._envknit_stored = True
            if not stored_before:
                return
        module.__path__ = NamespacePath(name, path)
        if spec is not None:
            spec.submodule_search_locations = module.__path__
        if hasattr(module.__loader__, "_path"):
            module.__loader__._path = module.__path__


def unshare(module: object) -> None:
    if type(module) is SharedParent:
        module.__class__ = ModuleType  # type: ignore[assignment]
