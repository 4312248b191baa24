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
    from contextlib import AbstractContextManager
    from typing import Any

# An encoded value is one of these tags and its content.
_PLAIN, _OBJECT, _OBJECTS, _DICT, _CONTAINER = range(5)
_CONTAINERS = (list, tuple, set, frozenset)
_ATOMS = (str, int, bool, type(None))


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


def _state_of(each: object) -> dict[str, Any]:
    slots = (name for cls in type(each).__mro__ for name in vars(cls).get("__slots__", ()))
    return {name: getattr(each, name) for name in slots} | getattr(each, "__dict__", {})


def freeze(roots: Sequence[object], classes: Sequence[type], large: Collection[type]) -> bytes:
    """The graph holds instances of `classes`. Those of `large` are read an attribute at a time."""
    freezer = _Freezer(classes, roots)
    kinds, rows, ends = bytearray(), bytearray(), bytearray(4)
    for each in freezer.objects:
        state = {name: freezer.encode(value) for name, value in _state_of(each).items()}
        kinds.append(freezer.classes[type(each)])
        is_large = type(each) in large
        deferred = {name: marshal.dumps(value) for name, value in state.items() if is_large}
        rows += marshal.dumps(({} if is_large else state, deferred))
        ends += len(rows).to_bytes(4, "little")
    return len(kinds).to_bytes(4, "little") + kinds + ends + rows


class Thawing(dict[int, "Any"]):
    """A frozen graph's objects by number. The roots come first."""

    def __init__(
        self, data: memoryview, classes: Sequence[type], lock: AbstractContextManager[object]
    ) -> None:
        """`lock` is reentrant. It keeps two threads from filling one shell with two states."""
        count = int.from_bytes(data[:4], "little")
        self._kinds, self._ends = data[4 : 4 + count], data[4 + count : 8 + 5 * count]
        self._rows = data[8 + 5 * count :]
        self._classes = classes
        self._lock = lock
        self._numbers: dict[int, int] = {}
        self._deferred: dict[int, dict[str, bytes]] = {}
        members = {"__slots__": (), "__getattr__": lambda shell, name: self._fill(shell, name)}
        self._shells = [type(cls.__name__, (cls,), members) for cls in classes]

    def __missing__(self, number: int) -> Any:
        return self._objects([number])[0]

    def _objects(self, numbers: list[int]) -> list[Any]:
        """A large lock's tables have thousands, so their shells are made together."""
        fresh = [number for number in set(numbers) if number not in self]
        kinds = map(self._shells.__getitem__, map(self._kinds.__getitem__, fresh))
        shells: list[object] = list(map(object.__new__, kinds))
        self._numbers.update(zip(map(id, shells), fresh, strict=True))
        self.update(zip(fresh, shells, strict=True))
        return list(map(self.__getitem__, numbers))

    def replace(self, number: int, target: object) -> None:
        """Make an existing object, which other modules know, into the graph's."""
        self[number], self._numbers[id(target)] = target, number
        target.__class__ = self._shells[self._kinds[number]]
        vars(target).clear()

    def _fill(self, shell: object, name: str) -> Any:
        number = self._numbers[id(shell)]
        with self._lock:
            if number not in self._deferred:
                offsets = (self._ends[at : at + 4] for at in (4 * number, 4 * number + 4))
                start, end = (int.from_bytes(offset, "little") for offset in offsets)
                state, self._deferred[number] = marshal.loads(self._rows[start:end])
                for key, value in state.items():
                    self._set(shell, key, value)
                if not self._deferred[number]:
                    shell.__class__ = self._classes[self._kinds[number]]
            if name in self._deferred[number]:
                self._set(shell, name, marshal.loads(self._deferred[number].pop(name)))
        return object.__getattribute__(shell, name)

    def _set(self, shell: object, name: str, encoded: tuple[int, Any]) -> None:
        """What the program has assigned to a shell is newer than the graph's value."""
        try:
            object.__getattribute__(shell, name)
        except AttributeError:
            setattr(shell, name, self._decode(encoded))

    def _decode(self, encoded: tuple[int, Any]) -> Any:
        tag, content = encoded
        if tag == _PLAIN:
            return content
        if tag == _OBJECT:
            return self[content]
        if tag == _DICT:
            return dict(zip(*map(self._decode, content), strict=True))
        container, items = content
        values = self._objects(items) if tag == _OBJECTS else map(self._decode, items)
        return _CONTAINERS[container](values)
