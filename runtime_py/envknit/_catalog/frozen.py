"""Writes a graph of plain objects to bytes, and reads it back one object at a time.

A program touches few of a large lock's packages. So reading makes empty shells, and each is filled
when one of its attributes is first asked for. `pickle` would read everything, and takes longer to
import than a first block may.
"""

from __future__ import annotations

import marshal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Sequence
    from typing import Any

# An encoded value is one of these tags and its content.
_PLAIN, _OBJECT, _OBJECTS, _DICT, _CONTAINER = range(5)
_CONTAINERS = (list, tuple, set, frozenset)
_ATOMS = (str, int, bool, type(None))
_PENDING = "_frozen_as"


class _Freezer:
    def __init__(self, classes: Sequence[type], roots: Sequence[object]) -> None:
        self.classes = {cls: index for index, cls in enumerate(classes)}
        self.objects = list(roots)
        self.numbers = {id(root): number for number, root in enumerate(roots)}

    def number(self, value: object) -> int:
        if id(value) not in self.numbers:
            self.numbers[id(value)] = len(self.objects)
            self.objects.append(value)
        return self.numbers[id(value)]

    def encode(self, value: Any) -> tuple[int, Any]:
        kind = type(value)
        if kind in _ATOMS:
            return _PLAIN, value
        if kind in self.classes:
            return _OBJECT, self.number(value)
        if kind is dict:
            keys, values = self.encode(list(value)), self.encode(list(value.values()))
            return (_PLAIN, value) if keys[0] == values[0] == _PLAIN else (_DICT, (keys, values))
        container, items = _CONTAINERS.index(kind), [self.encode(item) for item in value]
        tags = {tag for tag, _ in items}
        if tags <= {_PLAIN}:
            return _PLAIN, value
        if tags == {_OBJECT}:
            return _OBJECTS, (container, [number for _, number in items])
        return _CONTAINER, (container, items)


def freeze(roots: Sequence[object], classes: Sequence[type], large: Collection[type]) -> bytes:
    """The graph holds instances of `classes`. Those of `large` are read an attribute at a time."""
    freezer = _Freezer(classes, roots)
    kinds, rows, ends = bytearray(), bytearray(), bytearray(4)
    for each in freezer.objects:
        state = {name: freezer.encode(value) for name, value in vars(each).items()}
        kinds.append(freezer.classes[type(each)])
        if type(each) in large:
            rows += marshal.dumps(({}, {}, {n: marshal.dumps(v) for n, v in state.items()}))
        else:
            plain = {name: value for name, (tag, value) in state.items() if tag == _PLAIN}
            rows += marshal.dumps((plain, {n: v for n, v in state.items() if n not in plain}, None))
        ends += len(rows).to_bytes(4, "little")
    return len(kinds).to_bytes(4, "little") + kinds + ends + rows


class Thawing(dict[int, "Any"]):
    """A frozen graph's objects by number. The roots come first."""

    def __init__(self, data: memoryview, classes: Sequence[type]) -> None:
        count = int.from_bytes(data[:4], "little")
        self._kinds, self._ends = data[4 : 4 + count], data[4 + count : 8 + 5 * count]
        self._rows = data[8 + 5 * count :]
        self._classes = classes
        self._deferred: dict[int, dict[str, bytes]] = {}
        self._shells = [
            type(cls.__name__, (cls,), {"__getattr__": lambda shell, name: self._fill(shell, name)})
            for cls in classes
        ]

    def __missing__(self, number: int) -> Any:
        shell: Any = object.__new__(self._shells[self._kinds[number]])
        shell._frozen_as = number
        # Of two threads that get here, both must be given the first one's object.
        return self.setdefault(number, shell)

    def replace(self, number: int, target: object) -> None:
        """Make an existing object, which other modules know, into the graph's."""
        self[number] = target
        state = vars(target)
        state[_PENDING] = number
        target.__class__ = self._shells[self._kinds[number]]
        for name in [name for name in state if name != _PENDING]:
            del state[name]

    def _fill(self, shell: Any, name: str) -> Any:
        """Threads may fill one shell at once, so no attribute that is there is ever replaced."""
        state = vars(shell)
        number = state[_PENDING]
        if number not in self._deferred:
            start, end = (
                int.from_bytes(self._ends[at : at + 4], "little")
                for at in (4 * number, 4 * number + 4)
            )
            plain, encoded, deferred = marshal.loads(self._rows[start:end])
            if deferred is None:
                for key, value in plain.items():
                    state.setdefault(key, value)
                for key, value in encoded.items():
                    state.setdefault(key, self._decode(value))
                shell.__class__ = self._classes[self._kinds[number]]
                return getattr(shell, name)
            self._deferred[number] = deferred
        if name not in self._deferred[number]:
            raise AttributeError(name)
        return state.setdefault(name, self._decode(marshal.loads(self._deferred[number][name])))

    def _decode(self, encoded: tuple[int, Any]) -> Any:
        tag, content = encoded
        if tag == _PLAIN:
            return content
        if tag == _OBJECT:
            return self[content]
        if tag == _DICT:
            return dict(zip(*map(self._decode, content), strict=True))
        read: Any = self.__getitem__ if tag == _OBJECTS else self._decode
        return _CONTAINERS[content[0]](map(read, content[1]))
