"""`List["Node"]` is one cached object for all modules, and `typing` remembers its first meaning.

So a second version's annotations would name the first version's classes.
"""

from __future__ import annotations

from envknit._hooks.patching import patch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def _evaluate_afresh(evaluate: Callable[..., object]) -> Callable[..., object]:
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


def adapt(typing: Any) -> None:
    if "__forward_evaluated__" in getattr(typing.ForwardRef, "__slots__", ()):
        patch(typing.ForwardRef, "_evaluate", _evaluate_afresh)
