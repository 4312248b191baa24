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

    from envknit._catalog.environment import Environment, Package


class Unit(Owner):
    """Modules that belong together, and whose imports all get the same versions."""

    __slots__ = (
        "bindings",
        "bit",
        "borrowed",
        "lenders",
        "modules",
        "name",
        "reach",
        "resident",
        "rivals",
        "sides",
        "site",
    )

    def __init__(self, name: str, bit: int) -> None:
        self.name = name
        self.bit = bit
        # This unit and all that it depends on.
        self.reach = bit
        # The other units of its distribution.
        self.rivals = 0
        # The sets of units among which it is installed: an environment's, or an isolated package's.
        self.sides: list[int] = []
        # A resident keeps its modules in the real `sys.modules`, and any other unit in `modules`.
        self.resident = False
        self.modules: dict[str, Any] = {}
        # What was assigned to a shared parent package under the name of one of its modules.
        self.bindings: dict[str, object] = {}
        # The running view's `site-packages`, if that holds its files.
        self.site: str | None = None
        # What its modules imported, for good, without depending on it: by name, and as a set.
        self.lenders: dict[str, Locked] = {}
        self.borrowed = 0

    def __repr__(self) -> str:
        return self.name

    def is_among(self, members: int) -> bool:
        return bool(self.bit & members)

    def needs(self, other: Unit) -> bool:
        """Whether `other` is this unit, or among all that it depends on."""
        return bool(other.bit & self.reach)


class Locked(Unit):
    """A locked package as this process loads it. Environments that agree on it share the unit."""

    __slots__ = ("copies", "is_helper", "original", "package", "runs_native_code", "twins")

    def __init__(self, package: Package, bit: int) -> None:
        super().__init__(package.name, bit)
        self.package = package
        # Whether `.py` twins replace its extensions. Settled once, since halves may not mix.
        self.twins: bool | None = None
        self.runs_native_code = False
        # Whether an environment has it only for the sake of isolated packages.
        self.is_helper = False
        # The same package loaded again for other lenders. A copy has its original's bit.
        self.original = self
        self.copies: list[Locked] = []

    def __repr__(self) -> str:
        return f"{self.name} {self.package.version}"

    def as_code(self) -> str:
        """The call that activates it, for messages."""
        native = ", native=True" if self.package.build and self.package.build.native else ""
        return f"envknit.use({self.name!r}, {self.package.version!r}{native})"


class Loaded(Unit):
    """A folder of the program's own code, which `envknit.load` runs as an environment's.

    Its modules live in the real dict, below a package of its own. So code that has only a module's
    name, such as pickle, finds the right one from anywhere.
    """

    def __init__(self, package: str, folder: str, block: Block) -> None:
        super().__init__(package, 0)
        self.folder = folder
        self.block = block
        self.reach = block.reach
        self.sides = [block.side]
        # The files that were given to `load`, by their modules' names.
        self.entries: dict[str, str] = {}
        # The folders that it has put on `sys.path`.
        self.added: tuple[str, ...] = ()
        # The top-level names of its own modules, and the folder of each that is in an added one.
        self.names: frozenset[str] = frozenset()
        self.places: dict[str, str] = {}


class Block:
    """What one `use()` activates: `unit` with its dependencies, or a whole environment."""

    def __init__(
        self, unit: Locked | None, reach: int, environment: Environment, side: int
    ) -> None:
        self.unit = unit
        self.reach = reach
        self.environment = environment
        self.env = environment.name
        # The environment's units.
        self.side = side


# The answer where a name exists, but only in versions that the caller must not mix with its own.
NOWHERE = Unit("nowhere", 0)


class Units:
    """Gives equal packages of different environments the same unit."""

    def __init__(self) -> None:
        self.all: list[Locked] = []
        self._groups: dict[object, dict[object, Locked]] = {}

    def of(self, package: Package) -> Locked:
        assert package.unit_number is not None, "the package has not been added"
        return self.all[package.unit_number]

    def add(self, packages: Iterable[Package]) -> None:
        for group in _cycles(packages):
            inside = set(group)
            below = {self.of(d) for p in group for d in p.dependencies if d not in inside}
            key = (frozenset(map(_identity, group)), frozenset(below))
            if key not in self._groups:
                self._groups[key] = self._create(group, below)
            for package in group:
                package.unit_number = self._groups[key][_identity(package)].bit.bit_length() - 1

    def _seen_of(self, group: list[Package], below: set[Locked]) -> Iterator[int]:
        """What depends on an isolated package does not see the private copies that it has."""
        environment = group[0].environment
        owners = {package.private_to or package.name for package in group}
        for unit in below:
            is_apart = unit.name in environment.private and unit.name not in owners
            hidden = (
                [p for p in environment.outside if p.private_to == unit.name] if is_apart else []
            )
            yield unit.reach & ~union(self.of(p).bit for p in hidden if p.unit_number is not None)

    def _create(self, group: list[Package], below: set[Locked]) -> dict[object, Locked]:
        units = [Locked(package, 1 << index) for index, package in enumerate(group, len(self.all))]
        self.all += units
        reach = union(unit.bit for unit in units) | union(self._seen_of(group, below))
        for unit in units:
            unit.reach = reach
        return {_identity(unit.package): unit for unit in units}


def with_copies(units: Iterable[Locked]) -> Iterator[Locked]:
    for unit in units:
        yield unit
        yield from unit.copies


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
