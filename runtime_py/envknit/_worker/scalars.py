"""numpy's numbers as Python's, so that they compare, format and serialise without the worker."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .peer import Link


class Scalar:
    """A number that remembers its numpy type: `.dtype` works, and it goes back as it came."""

    # Unset in one that other code made, as `statistics.mean` does from its arguments' type.
    _envknit_link: Link | None = None
    _envknit_dtype: str | None = None

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or self._envknit_link is None:
            raise AttributeError(name)
        return self._envknit_link.request("getattr", self, name)

    def item(self) -> Any:
        return type(self).__bases__[1](self)

    tolist = item

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return type(self).__bases__[1], (self.item(),)


_CLASSES = {
    base: type(base.__name__, (Scalar, base), {"__module__": "envknit"})
    for base in (int, float, complex)
}


def make_scalar(link: Link, value: complex, dtype: str) -> Scalar:
    scalar: Scalar = _CLASSES[type(value)](value)
    scalar._envknit_link = link
    scalar._envknit_dtype = dtype
    return scalar
