"""The character level of the YAML reader: decoding, white space and scalars."""

from __future__ import annotations

import codecs
import re

from envknit._errors import LockError

# YAML 1.1 and 1.2 disagree on whether the last three end a line, so they are refused too.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029]")
_CONFLICT = re.compile(r"\n(?:<{7}|={7}|>{7}|\|{7})(?![^ \n])")
_GAP = re.compile(r"(?:[ \t]*(?:#[^\n]*)?\n)*[ \t]*")
_FIRST = r"""(?:[^-?:,\[\]{}#&*!|>'"%@` \t\n]|[-?:](?=[^ \t\n]))"""
_BLOCK_REST = r"(?:[^ \t\n:]+|:(?=[^ \t\n])|[ \t]+(?=[^ \t\n#:]|:[^ \t\n]))*"
_FLOW_REST = (
    r"(?:[^ \t\n:,\[\]{}]+|:(?=[^ \t\n,\[\]{}])|[ \t]+(?=[^ \t\n#:,\[\]{}]|:[^ \t\n,\[\]{}]))*"
)
_BLOCK_PLAIN = re.compile(_FIRST + _BLOCK_REST)
_BREAKS = re.compile(r"[ \t]*((?:\n[ \t]*)+)")
# The patterns below are rarely needed, so `re` compiles them on first use.
_QUOTED = {"'": r"'([^']*(?:''[^']*)*)'(?!')", '"': r'(?s)"([^"\\]*(?:\\.[^"\\]*)*)"'}
_FOLD = r"[ \t]+(?:\n[ \t]*)*|(?:\n[ \t]*)+"
_ESCAPE = r"\\(?:x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|(?:\n[ \t]*)+|.)"
_ESCAPED = dict(
    zip('0abt\tnvfre "/\\N_LP', '\0\a\b\t\t\n\v\f\r\x1b "/\\\x85\xa0\u2028\u2029', strict=True)
)


def _decode(data: bytes, source: str) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding, data = "utf-8", data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        # An editor's legacy code page does no harm as long as it stays in comments.
        text = data.decode(encoding, "replace")
    for number, line in enumerate(text.split("\n"), 1):
        if "\ufffd" in f" {line}".partition(" #")[0]:
            raise LockError(f"{source}:{number}: the text is not UTF-8\nhint: save it as UTF-8")
    return text


def _fold(space: str) -> str:
    breaks = space.count("\n")
    return space if breaks == 0 else " " if breaks == 1 else "\n" * (breaks - 1)


class Scanner:
    """A position in a document, which always ends in a line break."""

    def __init__(self, data: bytes, source: str) -> None:
        self.source = source
        self.text = _decode(data, source).replace("\r\n", "\n").replace("\r", "\n") + "\n"
        self.pos = 0
        if found := _CONFLICT.search("\n" + self.text):
            raise self.error("a merge-conflict marker", found.start(), "`envknit lock` mends it")
        if found := _CONTROL.search(self.text):
            raise self.error(f"the control character {found[0]!r}", found.start())

    def error(self, cause: str, pos: int | None = None, hint: str = "") -> LockError:
        at = min(self.pos if pos is None else pos, len(self.text) - 1)
        line = self.text.count("\n", 0, at) + 1
        hint = hint or "correct that line, or delete the lock and run `envknit lock`"
        return LockError(f"{self.source}:{line}: {cause}\nhint: {hint}")

    def peek(self) -> str:
        return self.text[self.pos : self.pos + 1]

    def at(self, indicator: str) -> bool:
        """Whether `indicator` comes next, as a word of its own."""
        text = self.text
        return text.startswith(indicator, self.pos) and text[self.pos + len(indicator)] in " \t\n"

    def column(self) -> int:
        return self.pos - self.text.rfind("\n", 0, self.pos) - 1

    def skip_space(self) -> None:
        gap = _GAP.match(self.text, self.pos)
        assert gap is not None
        self.pos = gap.end()

    def next_token(self) -> int | None:
        """Move to the next token. Gives its indentation, -1 at the end, or None in mid-line."""
        self.skip_space()
        text, pos = self.text, self.pos
        if pos == len(text):
            return -1
        lead = text[text.rfind("\n", 0, pos) + 1 : pos]
        if not lead:
            return -1 if self.at("---") or self.at("...") else 0
        if not lead.isspace():
            return None
        if "\t" in lead:
            raise self.error("a tab is used for indentation", hint="indent with spaces")
        return len(lead)

    def plain(self, *, flow: bool) -> str:
        """Read an unquoted scalar as far as the end of its first line."""
        pattern = re.compile(_FIRST + _FLOW_REST) if flow else _BLOCK_PLAIN
        found = pattern.match(self.text, self.pos)
        if not found:
            raise self.error(f"unexpected {self.peek()!r}" if self.peek() else "unexpected end")
        self.pos = found.end()
        return found[0]

    def plain_continuation(self, parent: int, *, flow: bool) -> str:
        """Read the further lines of an unquoted scalar, which are indented beyond `parent`."""
        parts = []
        while gap := _BREAKS.match(self.text, self.pos):
            indent = gap[1].rpartition("\n")[2]
            if "\t" in indent or (len(indent) <= parent and not flow):
                break
            rest = re.compile(_FLOW_REST if flow else _BLOCK_REST).match(self.text, gap.end())
            if not rest or not rest[0] or rest[0][0] == "#":
                break
            if not indent and rest[0][:4].rstrip() in ("---", "..."):
                break
            parts += [_fold(gap[1]), rest[0]]
            self.pos = rest.end()
        return "".join(parts)

    def quoted(self) -> str:
        quote = self.peek()
        found = re.compile(_QUOTED[quote]).match(self.text, self.pos)
        if not found:
            raise self.error(f"the quote {quote} is never closed")
        body = found[1]
        if quote == '"' and ("\\" in body or "\n" in body):
            body = re.sub(f"{_ESCAPE}|{_FOLD}", self._unescape, body)
        elif quote == "'":
            if "\n" in body:
                body = re.sub(_FOLD, self._unescape, body)
            body = body.replace("''", "'")
        self.pos = found.end()
        return body

    def _unescape(self, found: re.Match[str]) -> str:
        piece = found[0]
        if piece[0] != "\\":
            return _fold(piece)
        if piece[1] == "\n":
            return "\n" * (piece.count("\n") - 1)
        if len(piece) > 2 and int(piece[2:], 16) <= 0x10FFFF:
            return chr(int(piece[2:], 16))
        if piece[1] not in _ESCAPED:
            raise self.error(f"the unknown escape {piece}")
        return _ESCAPED[piece[1]]

    def literal(self, parent: int) -> str:
        """Read a `|` scalar, which is how serde_yaml writes text with line breaks."""
        header = re.compile(r"\|([-+]?)(?:[ \t]+#[^\n]*|[ \t]*)\n").match(self.text, self.pos)
        if not header:
            raise self.error("folded or explicitly indented text", hint="put the value in quotes")
        lines: list[str] = []
        indent, pos = 0, header.end()
        # The last line break is the scanner's own, and must not count as content.
        while pos < len(self.text) - 1:
            end = self.text.index("\n", pos)
            line = self.text[pos:end]
            depth = len(line) - len(line.lstrip(" "))
            if depth < len(line):
                indent = indent or max(depth, parent + 1, 1)
                if depth < indent:
                    break
            lines.append(line[indent:] if indent else "")
            lines.append("\n" if end < len(self.text) - 1 else "")
            pos = end + 1
        self.pos = pos
        body = "".join(lines)
        content = body.rstrip("\n")
        if header[1] == "+":
            return body
        return content if header[1] == "-" or not content else body[: len(content) + 1]
