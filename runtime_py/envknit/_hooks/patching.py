"""Changes to other code's attributes, which last until routing stops."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# What each target itself held, which is nothing for an attribute that it inherits or lacks.
_originals: dict[tuple[Any, str], list[Any]] = {}


def patch(target: Any, attribute: str, wrap: Callable[[Any], Any]) -> None:
    """Wrap an attribute, once. `wrap` gets None for one that does not exist."""
    own = [vars(target)[attribute]] if attribute in vars(target) else []
    if _originals.setdefault((target, attribute), own) is own:
        setattr(target, attribute, wrap(getattr(target, attribute, None)))


def undo() -> None:
    while _originals:
        (target, attribute), own = _originals.popitem()
        if own:
            setattr(target, attribute, own[0])
        else:
            delattr(target, attribute)
