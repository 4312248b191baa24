"""Changes to other code's attributes, which last until routing stops."""

from __future__ import annotations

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
