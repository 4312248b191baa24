"""Tells whether two classes are twins: the same class of two copies of a package."""

from __future__ import annotations

from types import UnionType

from envknit._meetings.advice import add_command
from envknit._routing.askers import owner_of
from envknit._routing.isolated import keeper_of
from envknit._routing.origins import namespace_of, unit_of
from envknit._routing.routes import ancestors
from envknit._routing.state import STATE, loaded
from envknit._routing.units import Locked, with_copies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from types import FrameType
    from typing import Any


def fact_of(cls: type, name: str) -> Any:
    """An attribute that every class has, read past its metaclass, which could run any code."""
    try:
        return vars(type)[name].__get__(cls)
    except AttributeError:
        return None


def classes_in(wanted: Any) -> Iterator[type]:
    """The classes in what `isinstance` or `except` was given."""
    kind = type(wanted)
    if issubclass(kind, type):
        yield wanted
    elif issubclass(kind, tuple):
        for each in wanted:
            yield from classes_in(each)
    elif kind is UnionType or fact_of(kind, "__name__") == "_UnionGenericAlias":
        yield from classes_in(wanted.__args__)


def contested_names(cls: type) -> frozenset[str]:
    """The names of a class and its bases, as far as they come from packages with rivals."""
    return frozenset(
        fact_of(base, "__name__")
        for base in fact_of(cls, "__mro__") or ()
        if type(module := fact_of(base, "__module__")) is str and _may_have_twin(module)
    )


def _may_have_twin(module: str) -> bool:
    """A rival's own dependency counts, as pydantic 2 takes its error from pydantic-core."""
    routes = STATE.routes
    claim = routes.claim(module)
    return claim is not None and any(
        unit.bit & rival.reach for unit in claim.units for rival in routes.with_rivals
    )


class Meeting:
    """An object of one copy, where a class of the other was wanted."""

    def __init__(self, name: str, given: Locked, wanted: Locked, running: list[object]) -> None:
        keepers = (keeper_of(STATE.routes, unit, running) for unit in (given, wanted))
        giver, wanter = (keeper.name if keeper else None for keeper in keepers)
        libraries = [each for each in (wanter, giver) if each]

        def label(unit: Locked, library: str | None) -> str:
            if libraries:
                return f"{library}'s own {unit}" if library else f"your {unit}"
            same = given.package.version == wanted.package.version
            return f"{unit} in {unit.package.environment.name!r}" if same else str(unit)

        self.cause = (
            f"the {name} of {label(given, giver)} is not the {name} of {label(wanted, wanter)}"
        )
        if libraries:
            commands = " and ".join(add_command("--relax", each) for each in libraries)
            self.cure_for_except = f"{commands} would leave one {given.name} for both"
            self.cure_for_check = f"{self.cure_for_except}; or pass plain data"
        else:
            self.cure_for_except = f"Import the class inside `with {given.as_code()}`"
            self.cure_for_check = (
                f"make the object inside `with {wanted.as_code()}`, or pass plain data"
            )


def _owners_running(frame: FrameType | None) -> Iterator[object]:
    while frame is not None:
        yield owner_of(STATE.routes, frame.f_globals)
        frame = frame.f_back


def find_meeting(cls: type, wanted: Iterable[type], innermost: FrameType) -> Meeting | None:
    """The meeting, if `cls` or one of its bases is the twin of a wanted class."""
    bases = fact_of(cls, "__mro__")
    for other in wanted:
        name = fact_of(other, "__name__")
        for base in bases:
            is_namesake = base is not other and fact_of(base, "__name__") == name
            if is_namesake and (
                units := _defined_alike(base, other) or _offered_alike(base, other)
            ):
                return Meeting(name, *units, list(_owners_running(innermost)))
    return None


def _defined_alike(one: type, other: type) -> tuple[Locked, Locked] | None:
    if any(fact_of(one, fact) != fact_of(other, fact) for fact in ("__module__", "__qualname__")):
        return None
    first, second = unit_of(STATE.routes, one), unit_of(STATE.routes, other)
    return (first, second) if first and second and first.rivals & second.bit else None


def _offered_alike(one: type, other: type) -> tuple[Locked, Locked] | None:
    """A class that has moved between two versions still has one public name in both."""
    name = fact_of(one, "__name__")
    for defined_in in (str(fact_of(cls, "__module__")) for cls in (one, other)):
        for module in (defined_in, *ancestors(defined_in)):
            claim = STATE.routes.claim(module)
            offers = {
                id(_offer(loaded(unit, module), name)): unit
                for unit in with_copies(claim.units if claim else ())
            }
            if id(one) in offers and id(other) in offers:
                return offers[id(one)], offers[id(other)]
    return None


def _offer(module: object, name: str) -> object:
    namespace = namespace_of(module)
    # A lazy module lists a name that it has not loaded yet.
    is_lazy = name not in namespace and name in namespace.get("__all__", ())
    return getattr(module, name, None) if is_lazy else namespace.get(name)
