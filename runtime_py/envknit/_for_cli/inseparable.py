"""Prints, as JSON, the running view's private copies that cannot share a process with their rivals.

`envknit add` runs this. It reads the packages' files, and runs none of their code.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator

from envknit._native.conflicts import obstacle_between
from envknit._native.extensions import is_twin
from envknit._registry import registry
from envknit._routing.route_builder import BUILDER
from envknit._routing.state import STATE
from envknit._routing.units import Locked


def _extensions(unit: Locked) -> Iterator[str]:
    """The extensions that the unit needs. A private copy takes a `.py` twin where there is one."""
    layout = unit.package.layout
    for file in re.findall(r"(?m)^([^,\n]+\.(?:so|pyd)),", layout.record()) if layout else ():
        assert layout is not None
        folder, name = os.path.split(os.path.join(layout.build.folder, file))
        if not is_twin(os.path.join(folder, name.partition(".")[0]), needed=False):
            yield os.path.join(folder, name)


def inseparable() -> Iterator[dict[str, str | None]]:
    registry.route_view()
    for package in BUILDER.view.outside if BUILDER.view else ():
        unit = BUILDER.units.of(package)
        rivals = [each for each in STATE.routes.with_rivals if each.bit & unit.rivals]
        native = [each for each in rivals if each.package.build and each.package.build.native]
        causes = (
            obstacle_between(unit, rival, path) for rival in native for path in _extensions(unit)
        )
        if cause := next(filter(None, causes), None):
            names = {"name": package.name, "version": package.version}
            yield {**names, "privateTo": package.private_to, "cause": cause}


if __name__ == "__main__":
    print(json.dumps(list(inseparable())))
