"""The description of one pair of versions, and the list that the case modules fill."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass

# A case's work. It imports and makes its objects before its one `yield`, uses them after that, and
# returns its answer.
Work = Generator[None, None, object]
Start = Callable[[], Work]


def finish(steps: Work) -> object:
    try:
        next(steps)
    except StopIteration as end:
        return end.value
    raise ValueError("a case yields only once")


@dataclass(frozen=True)
class Case:
    """`old` and `new` are requirements, whose first is the package that `use()` names."""

    name: str
    old: list[str]
    new: list[str]
    native: bool
    refused: bool
    start: Start

    def work(self) -> object:
        steps = self.start()
        next(steps)
        return finish(steps)

    def pin(self, env: str) -> tuple[str, str]:
        name, version = (self.old if env == "old" else self.new)[0].split("==")
        return name, version


CASES: dict[str, Case] = {}


def pair(
    old: str, new: str, *, native: bool = False, refused: bool = False
) -> Callable[[Start], Start]:
    """Register a function that does real work, and whose answer shows the versions that did it.

    A `refused` pair cannot share a process, so the second version must raise CExtensionError.
    """

    def register(work: Start) -> Start:
        CASES[work.__name__] = Case(work.__name__, old.split(), new.split(), native, refused, work)
        return work

    return register
