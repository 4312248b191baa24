"""A YAML reader for locks: the same answer as a full parser, or a refusal with a line number.

Every scalar but null stays text, so that `version: 1.10` is never the number 1.1.
"""

from __future__ import annotations

import re

from envknit._formats.yaml_text import Scanner

MAX_DEPTH = 64
MAX_ALIASED_NODES = 1_000_000

_NULLS = frozenset({"~", "null", "Null", "NULL"})
_COLON = re.compile(r"[ \t]*:(?=[ \t\n])")
_ANCHOR = r"[&*]([\w-]+)(?=[ \t\n,\]}])"
# Nearly all of a large lock is `file.whl: sha256:...` lines. This takes one in a single step,
# where the next line is a sibling and so cannot continue the value.
_SIMPLE_PAIR = re.compile(r"(\w[\w.+-]*): (\w[\w.+:-]*\w)\n( *)(?=\w)", re.ASCII)


class Mapping(dict[str, object]):
    """A mapping that knows where it starts, for errors about its content."""

    __slots__ = ("pos",)
    pos: int


class Reader(Scanner):
    """Reads one document into `Mapping`, `list`, `str` and `None`."""

    def __init__(self, data: bytes, source: str) -> None:
        super().__init__(data, source)
        self._anchors: dict[str, tuple[object, int]] = {}
        self._nodes = 0
        self._aliased = 0

    def document(self) -> object:
        self.next_token()
        if self.text.startswith("%YAML ", self.pos):
            self.pos = self.text.index("\n", self.pos)
            self.next_token()
        if self.column() == 0 and self.at("---"):
            self.pos += 3
        value = self._block(-1, 0)
        if self.next_token() == -1 and self.at("..."):
            self.pos += 3
            self.next_token()
        if self.peek():
            raise self.error("a second document" if self.at("---") else "unexpected text")
        return value

    def _block(
        self, parent: int, depth: int, *, compact: bool = False, keyed: bool = False
    ) -> object:
        """Read a node of a collection at column `parent`.

        After `- `, a `compact` collection may start in mid-line. After a key, a sequence may
        stand at the key's own column.
        """
        self._nodes += 1
        indent = self.next_token()
        if indent is not None and indent <= parent:
            if keyed and indent == parent and self.at("-"):
                return self._sequence(indent, depth + 1)
            return None
        char = self.peek()
        if char == "&":
            name, before = self._anchor(), self._nodes
            value = self._block(parent, depth, keyed=keyed)
            self._anchors[name] = (value, self._nodes - before)
            return value
        if indent is not None or compact:
            if self.at("-"):
                return self._sequence(self.column(), depth + 1)
            if self.at("?") or self._at_key():
                return self._mapping(self.column(), depth + 1)
        if char in "|>":
            return self.literal(parent)
        return self._inline(parent, depth, flow=False)

    def _at_key(self) -> bool:
        start = self.pos
        if self.peek() in "[{*!|>":
            return False
        self._key_text(flow=False)
        found = _COLON.match(self.text, self.pos)
        self.pos = start
        return found is not None

    def _key_text(self, *, flow: bool) -> str:
        return self.quoted() if self.peek() in ("'", '"') else self.plain(flow=flow)

    def _key(self, mapping: Mapping, *, flow: bool) -> str:
        start = self.pos
        key = self._key_text(flow=flow)
        if key == "<<" and self.text[start] == "<":
            raise self.error("a merge key (<<)", start, "write the keys out, or run `envknit lock`")
        if key in mapping:
            raise self.error(f"the duplicate key {key!r}", start, "remove one of the two")
        return key

    def _check_depth(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self.error(f"nesting deeper than {MAX_DEPTH} levels")

    def _continues(self, column: int) -> bool:
        indent = self.next_token()
        if indent is None:
            raise self.error(f"unexpected {self.peek()!r} after a value")
        if indent > column:
            raise self.error("wrong indentation")
        return indent == column

    def _sequence(self, column: int, depth: int) -> list[object]:
        self._check_depth(depth)
        items = []
        while True:
            self.pos += 1
            items.append(self._block(column, depth, compact=True))
            if not (self._continues(column) and self.at("-")):
                return items

    def _mapping(self, column: int, depth: int) -> Mapping:
        self._check_depth(depth)
        mapping = Mapping()
        mapping.pos = self.pos
        while True:
            while pair := _SIMPLE_PAIR.match(self.text, self.pos):
                key, value, indent = pair.groups()
                if len(indent) != column or key in mapping or value in _NULLS:
                    break
                mapping[key] = value
                self._nodes += 1
                self.pos = pair.end()
            # Emitters write `? key` for long keys, such as the names of some wheels.
            explicit = self.at("?")
            if explicit:
                self.pos += 1
                if self.next_token() is not None:
                    raise self.error("a key that is not plain text")
            key = self._key(mapping, flow=False)
            if explicit and self.next_token() != column:
                raise self.error("a key that is not one line of text")
            colon = _COLON.match(self.text, self.pos)
            if not colon:
                raise self.error(f"expected ':' after {key!r}")
            self.pos = colon.end()
            mapping[key] = self._block(column, depth, compact=explicit, keyed=True)
            if not self._continues(column):
                return mapping

    def _anchor(self) -> str:
        found = re.compile(_ANCHOR).match(self.text, self.pos)
        if not found:
            raise self.error("a malformed anchor or alias")
        self.pos = found.end()
        if found[0][0] == "&":
            end = self.pos
            self.skip_space()
            if self.peek() in ("&", "*"):
                raise self.error("an anchor on an anchor or alias")
            self.pos = end
        return found[1]

    def _alias(self) -> object:
        name = self._anchor()
        if name not in self._anchors:
            raise self.error(f"the alias *{name} has no finished anchor before it")
        value, size = self._anchors[name]
        self._nodes += size
        self._aliased += size
        if self._aliased > MAX_ALIASED_NODES:
            raise self.error(f"aliases expand to more than {MAX_ALIASED_NODES:,} values")
        return value

    def _inline(self, parent: int, depth: int, *, flow: bool) -> object:
        char = self.peek()
        if char in ("[", "{"):
            return self._flow_collection(depth + 1)
        if char in ("'", '"'):
            return self.quoted()
        if char == "*":
            return self._alias()
        if char == "!":
            raise self.error("a YAML tag", hint="remove it, and put the value in quotes")
        if flow and char in ("?", ":"):
            raise self.error(f"unexpected {char!r}")
        text = self.plain(flow=flow) + self.plain_continuation(parent, flow=flow)
        return None if text in _NULLS else text

    def _flow_node(self, depth: int) -> object:
        self._nodes += 1
        name, before = self._anchor() if self.peek() == "&" else None, self._nodes
        self.skip_space()
        value = self._inline(-1, depth, flow=True)
        if name:
            self._anchors[name] = (value, self._nodes - before + 1)
        return value

    def _flow_collection(self, depth: int) -> object:
        self._check_depth(depth)
        start, closer = self.pos, "]" if self.peek() == "[" else "}"
        items: list[object] = []
        mapping = Mapping()
        mapping.pos = start
        self.pos += 1
        self.skip_space()
        while self.peek() != closer:
            if not self.peek():
                raise self.error(f"{self.text[start]!r} is never closed", start)
            if closer == "]":
                items.append(self._flow_node(depth))
            else:
                self._flow_pair(mapping, depth)
            self.skip_space()
            if self.peek() == ",":
                self.pos += 1
                self.skip_space()
            elif self.peek() not in (closer, ""):
                raise self.error(f"expected ',' or {closer!r}")
        self.pos += 1
        return items if closer == "]" else mapping

    def _flow_pair(self, mapping: Mapping, depth: int) -> None:
        if self.peek() == "?":
            self.pos += 1
            self.skip_space()
        key = self._key(mapping, flow=True)
        self.skip_space()
        mapping[key] = None
        if self.peek() == ":":
            self.pos += 1
            self.skip_space()
            if self.peek() not in (",", "}"):
                mapping[key] = self._flow_node(depth)
