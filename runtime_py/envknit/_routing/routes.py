"""The table of which units offer which module names."""

from __future__ import annotations

import os
import sys

from envknit._routing.units import union

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterator

    from envknit._routing.owners import Owner
    from envknit._routing.units import Locked, Unit


class Claim:
    """A module name with all below it, or a distribution's name, and the units that offer it."""

    __slots__ = ("default", "name", "routed", "units")

    def __init__(self, name: str) -> None:
        self.name = name
        # Each unit's path to the module, less any suffix. Empty where it is not installed.
        self.units: dict[Locked, str] = {}
        # None leaves the name to `sys.path`.
        self.default: Locked | None = None
        # Whether the answer can depend on who asks.
        self.routed = True

    def within(self, members: int) -> Locked | None:
        for unit in self.units:
            if unit.bit & members:
                return unit
        return None


def ancestors(name: str) -> Iterator[str]:
    while name := name.rpartition(".")[0]:
        yield name


class Routes:
    """The table is built whole and then swapped in, so imports read it without a lock.

    Its caches only ever gain facts that follow from the table, so races on them are harmless.
    """

    __slots__ = (
        "_foes",
        "claims",
        "contested",
        "displaced",
        "distributions",
        "missing",
        "namespaces",
        "native",
        "native_files",
        "owners",
        "parents",
        "primary",
        "residents",
        "routed",
        "shadowed",
        "units",
        "unrouted",
        "watched",
        "with_rivals",
    )

    def __init__(
        self,
        units: dict[Locked, list[tuple[dict[str, str], dict[str, str]]]],
        defaults: Collection[Locked] = (),
        primary: int = 0,
        shadowed: Collection[str] = (),
        loaded: Collection[str] = (),
    ) -> None:
        """`units` maps each unit to its modules and namespaces.

        `defaults` is in order of precedence.
        `loaded` are the names that code given to `load` finds beside itself.
        """
        self.units = list(units)
        # The environment that the program runs in, or that was loaded first.
        self.primary = primary
        # Top-level names that the program's own folder holds.
        self.shadowed = shadowed
        self.residents = union(unit.bit for unit in units if unit.resident)
        self.missing = union(unit.bit for unit in units if not unit.package.build)
        self.claims: dict[str, Claim] = {}
        self.distributions: dict[str, Claim] = {}
        self.namespaces: dict[str, dict[Locked, str]] = {}
        # Caches. A name is unrouted if every caller finds it in the real dict.
        self.unrouted: set[object] = set()
        self.routed: dict[str, Claim] = {}
        # The program's own modules that hold contested versions, and which.
        self.watched: dict[str, int] = {}
        self.owners: dict[object, Owner] = {}
        self.native_files: dict[str, tuple[Locked | None, bool]] = {}
        self._foes: dict[Unit, int] = {}
        for unit, layouts in units.items():
            _claim(self.distributions, unit.name).units[unit] = ""
            for modules, namespaces in layouts:
                for name, path in modules.items():
                    _claim(self.claims, name).units[unit] = path
                for name, path in namespaces.items():
                    self.namespaces.setdefault(name, {})[unit] = path
        for claim in self.distributions.values():
            everyone = union(unit.bit for unit in claim.units)
            for unit in claim.units:
                unit.rivals = everyone & ~unit.bit
        self.with_rivals = [unit for unit in units if unit.rivals]
        self.contested = union(unit.bit for unit in self.with_rivals)
        # Whether an extension can get another version than the Python code that calls it.
        self.native = any(map(_may_be_native, units)) and bool(self.contested)
        self._reconcile_shapes()
        self._claim_for_missing()
        self._settle(defaults)
        # The claims whose default has its modules outside the real dict.
        self.displaced = [c for c in self.claims.values() if c.default and not c.default.resident]
        for name in loaded:
            _claim(self.claims, name).routed = True
        # Packages whose children may come from different units.
        self.parents = {*self.namespaces, *(up for name in self.claims for up in ancestors(name))}

    def _reconcile_shapes(self) -> None:
        """One version's regular package can be another's namespace, or lie in a shared folder."""
        for name in self.namespaces.keys() & self.claims.keys():
            self.claims[name].units |= self.namespaces[name]
        for name in sorted((name for name in self.claims if "." in name), key=len):
            claim = self.claims[name]
            above = self.claim(name.rpartition(".")[0])
            members = union(unit.bit for unit in claim.units)
            for unit, path in above.units.items() if above else ():
                assert above is not None
                if unit.rivals & members:
                    below = name[len(above.name) + 1 :].split(".")
                    claim.units.setdefault(unit, os.path.join(path, *below))

    def _claim_for_missing(self) -> None:
        """A package that is not installed must fail to import, not give way to another version."""
        for claim in self.claims.values():
            for unit in [unit for unit in claim.units if unit.rivals & self.missing]:
                for rival in self.distributions[unit.name].units:
                    if rival.bit & self.missing:
                        claim.units[rival] = ""
        for unit in self.units:
            guess = unit.name.replace("-", "_")
            if unit.bit & self.missing and guess not in sys.stdlib_module_names:
                _claim(self.claims, guess).units[unit] = ""

    def _settle(self, defaults: Collection[Locked]) -> None:
        rank = {unit: index for index, unit in enumerate(defaults)}
        for claim in (*self.claims.values(), *self.distributions.values()):
            offered = [unit for unit in claim.units if unit in rank]
            if offered and claim.name.partition(".")[0] not in self.shadowed:
                claim.default = min(offered, key=rank.__getitem__)
            default = claim.default
            claim.routed = not default or any(
                not unit.resident or unit.lenders or unit.reach & self.contested
                for unit in claim.units
            )

    def claim(self, name: str) -> Claim | None:
        """The claim on the longest prefix of a module's name."""
        while name and name not in self.claims:
            name = name.rpartition(".")[0]
        return self.claims.get(name)

    def route(self, name: object) -> Claim | None:
        """The claim on `name`, where callers can get different answers."""
        if isinstance(name, str):
            claim = self.routed.get(name) or self.claim(name)
            if claim and claim.routed:
                self.routed[name] = claim
                return claim
            # A name that nobody claims may be one of the program's own, and worth watching.
            if not claim and name.partition(".")[0] not in sys.stdlib_module_names:
                return None
        self.unrouted.add(name)
        return None

    def route_all_of(self, members: int) -> None:
        """From now on, callers can get different answers for these units' names."""
        for claim in self.claims.values():
            claim.routed = claim.routed or claim.within(members) is not None
        self.unrouted.clear()

    def clash(self, asker: Unit, other: Unit) -> bool:
        """Whether the two closures hold different units of one distribution."""
        if asker not in self._foes:
            foes = union(unit.rivals for unit in self.with_rivals if unit.bit & asker.reach)
            self._foes[asker] = foes & ~asker.reach
        return bool(self._foes[asker] & other.reach)


def _may_be_native(unit: Locked) -> bool:
    build = unit.package.build
    return build is None or build.native or build.unmanaged or build.origin.startswith("editable:")


def _claim(claims: dict[str, Claim], name: str) -> Claim:
    if name not in claims:
        claims[name] = Claim(name)
    return claims[name]
