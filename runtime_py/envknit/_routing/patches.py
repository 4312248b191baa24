"""State that the standard library keys by name alone, and that two versions must not share."""

from __future__ import annotations

from importlib import _bootstrap

from envknit._routing.metadata import RoutedWorkingSet
from envknit._routing.modules import caller
from envknit._routing.resolve import resolve
from envknit._routing.routes import STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_originals: dict[tuple[Any, str], Any] = {}


def patch(target: Any, attribute: str, wrap: Callable[[Any], Any]) -> None:
    """Wrap an attribute, once, until routing stops."""
    if (target, attribute) not in _originals:
        original = _originals[target, attribute] = getattr(target, attribute)
        setattr(target, attribute, wrap(original))


def undo() -> None:
    while _originals:
        (target, attribute), original = _originals.popitem()
        setattr(target, attribute, original)


def separate_module_locks(before_import: Callable[[], None]) -> None:
    """Give each unit import locks of its own.

    With one lock a name, threads that import two versions wait on each other, and importlib takes
    that for a circular import: it raises, or hands out a module that is half initialised.
    """

    def wrap(get_lock: Callable[[str], object]) -> Callable[[str], object]:
        def get_module_lock(name: str) -> object:
            routes = STATE.routes
            claim = routes.route(name)
            unit = resolve(routes, claim, name, caller()) if claim else None
            # A resident keeps the plain name, which it may have locked before routing began.
            if unit is None or unit.resident:
                return get_lock(name)
            before_import()
            return get_lock(f"{name}#{unit.bit.bit_length()}")

        return get_module_lock

    patch(_bootstrap, "_get_module_lock", wrap)


def _evaluate_afresh(evaluate: Callable[..., object]) -> Callable[..., object]:
    """`List["Node"]` is one cached object for all modules, and remembers its first meaning."""

    def _evaluate(self: Any, *arguments: Any, **keywords: Any) -> object:
        fresh = object.__new__(type(self))
        for slot in type(self).__slots__:
            if hasattr(self, slot):
                setattr(fresh, slot, getattr(self, slot))
        fresh.__forward_evaluated__ = False
        try:
            value = evaluate(fresh, *arguments, **keywords)
        except NameError:
            # An alias imported from another module relies on the remembered meaning.
            if not self.__forward_evaluated__:
                raise
            return evaluate(self, *arguments, **keywords)
        # Libraries read these two after evaluating.
        self.__forward_value__, self.__forward_evaluated__ = value, fresh.__forward_evaluated__
        return value

    return _evaluate


def patch_module(name: str, module: Any) -> None:
    """Patch a module of interest once it has run, so that the runtime need not import it."""
    if name == "typing":
        reference = getattr(module, "ForwardRef", None)
        if "__forward_evaluated__" in getattr(reference, "__slots__", ()):
            patch(reference, "_evaluate", _evaluate_afresh)
    elif name == "pkg_resources":
        working_set = getattr(module, "working_set", None)
        # This one stays: it passes everything through once the runtime is disabled.
        if type(getattr(working_set, "by_key", None)) is dict:
            module.working_set.by_key = RoutedWorkingSet(module)
