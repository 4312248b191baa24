"""Units: one set of modules for each build on each closure of dependencies.

A set of units is an integer with one bit a unit. So a closure costs one `|` an edge, however
many diamonds it has, and membership, which every routed import tests, costs one `&`.
"""

from __future__ import annotations

from envknit._routing.owners import Owner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from envknit._catalog.environment import Package


class Unit(Owner):
    """Modules that belong together, and whose imports all get the same versions."""

    def __init__(self, name: str, bit: int) -> None:
        self.name = name
        self.bit = bit
        # Itself and all that it depends on.
        self.reach = bit
        # The other units of its distribution.
        self.rivals = 0
        # Each environment that holds it.
        self.homes: list[int] = []
        # A resident keeps its modules in the real `sys.modules`, and any other unit in `modules`.
        self.resident = False
        self.modules: dict[str, Any] = {}
        # What was assigned to a shared parent package under the name of one of its modules.
        self.bindings: dict[str, object] = {}
        # The running view's `site-packages`, if that holds its files.
        self.site: str | None = None

    def __repr__(self) -> str:
        return self.name


class Locked(Unit):
    """A locked package as this process loads it. Environments that agree on it share the unit."""

    def __init__(self, package: Package, bit: int) -> None:
        super().__init__(package.name, bit)
        self.package = package
        # Whether `.py` twins replace its extensions. Settled once, since halves may not mix.
        self.twins: bool | None = None
        self.runs_native_code = False

    def __repr__(self) -> str:
        return f"{self.name} {self.package.version}"


# The answer where a name exists, but only in versions that the caller must not mix with its own.
NOWHERE = Unit("nowhere", 0)


class Units:
    """Gives equal packages of different environments the same unit."""

    def __init__(self) -> None:
        self.all: list[Locked] = []
        self.of: dict[Package, Locked] = {}
        self._groups: dict[object, dict[object, Locked]] = {}

    def add(self, packages: Iterable[Package]) -> None:
        for group in _cycles(packages):
            inside = set(group)
            below = {self.of[d] for p in group for d in p.dependencies if d not in inside}
            key = (frozenset(map(_identity, group)), frozenset(below))
            if key not in self._groups:
                self._groups[key] = self._create(group, below)
            for package in group:
                self.of[package] = self._groups[key][_identity(package)]

    def _create(self, group: list[Package], below: set[Locked]) -> dict[object, Locked]:
        units = [Locked(package, 1 << index) for index, package in enumerate(group, len(self.all))]
        self.all += units
        reach = union(unit.reach for unit in (*units, *below))
        for unit in units:
            unit.reach = reach
        return {_identity(unit.package): unit for unit in units}


def union(sets: Iterable[int]) -> int:
    total = 0
    for members in sets:
        total |= members
    return total


def _identity(package: Package) -> object:
    return package.name, package.build.folder if package.build else package.version


def _cycles(roots: Iterable[Package]) -> Iterator[list[Package]]:
    """Strongly connected components, dependencies first: Tarjan's algorithm without recursion."""
    low: dict[Package, float] = {}
    unassigned: list[Package] = []
    for root in roots:
        if root in low:
            continue
        low[root] = 0
        unassigned.append(root)
        path = [(root, 0, iter(root.dependencies))]
        while path:
            package, position, edges = path[-1]
            unseen = next((edge for edge in edges if edge not in low), None)
            if unseen:
                low[unseen] = len(unassigned)
                path.append((unseen, len(unassigned), iter(unseen.dependencies)))
                unassigned.append(unseen)
                continue
            path.pop()
            low[package] = min(low[edge] for edge in (package, *package.dependencies))
            if low[package] == position:
                group = unassigned[position:]
                del unassigned[position:]
                low.update(dict.fromkeys(group, float("inf")))
                yield group
