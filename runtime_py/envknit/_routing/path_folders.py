"""Which folders of the store some code would have on `sys.path` in a virtualenv of its versions."""

from __future__ import annotations

from envknit._routing.askers import nearest, runs_top_level
from envknit._routing.program import scope_of
from envknit._routing.units import Locked, with_copies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType

    from envknit._routing.routes import Routes

_folders: dict[Locked, list[str]] = {}
# The ids of the strings above, which live for good. An equal string is one that the program made.
_given: set[int] = set()


def was_given(entry: object) -> bool:
    """Whether this very object came from `folders_for`."""
    return id(entry) in _given


def _folders_of(unit: Locked) -> list[str]:
    if unit not in _folders:
        roots = unit.package.layout.roots() if unit.package.layout else []
        _given.update(map(id, _folders.setdefault(unit, roots)))
    return _folders[unit]


def _in_use(routes: Routes, start: FrameType) -> tuple[list[int], int]:
    """The sets of units that the calling packages and then the blocks give, and those packages."""
    sets, callers = [], 0
    owner, frame = nearest(routes, start)
    while isinstance(owner, Locked) and frame is not None:
        sets.append(owner.reach | owner.borrowed)
        callers |= owner.bit
        # What a module learns while it is imported outlives its importer's choices.
        if runs_top_level(frame):
            return sets, callers
        owner, frame = nearest(routes, frame.f_back)
    return sets + [link.block.reach for link in scope_of(owner, frame) or ()], callers


def folders_for(routes: Routes, frame: FrameType) -> tuple[list[str], list[str]]:
    """The folders that go ahead of the view's `site-packages`, and those that go behind it.

    A private copy goes behind unless it is asking itself, since an isolated tool such as a type
    checker searches the path for the program's packages.
    """
    sets, callers = _in_use(routes, frame)
    ahead: list[str] = []
    behind: list[str] = []
    settled = 0
    for members in dict.fromkeys(sets):
        units = [unit for unit in routes.units if unit.bit & members & ~settled]
        for unit in with_copies(units):
            settled |= unit.bit | unit.rivals
            if not unit.site:
                is_behind = unit.package.private_to and not unit.bit & callers
                (behind if is_behind else ahead).extend(_folders_of(unit))
    return ahead, behind
