"""Reads the little that matters here from a 64-bit, little-endian ELF library."""

from __future__ import annotations

import mmap
import os
import re
import struct

_MAGIC = b"\x7fELF\x02\x01"
_DYNAMIC, _SYMBOLS = 6, 11
_NEEDED = 1
_SYMBOL_SIZE, _INFO_OFFSET = 24, 4
# A symbol's info byte holds its binding in the high half. 0xA is GNU's "unique", and 0x2 is "weak".
_UNIQUE = rb"[\xa0-\xaf]"
_WEAK = 0x20
# Mangled names in `std::` or `__gnu_cxx::`, which mean the same in every library.
STANDARD_SYMBOL = rb"_Z(?:GV)?Z?N?K?(?:S[tsbaiod]|9__gnu_cxx)"


class Binary:
    """Any other kind of file has no needs and no unique symbols."""

    def __init__(self, path: str, words: tuple[str, ...] = ()) -> None:
        # The libraries that it links to.
        self.needed: list[str] = []
        # Positions of the info bytes of its symbols that the loader unifies across the process.
        self.unique: list[int] = []
        # Whether the library keeps objects in the dict that CPython has for each thread.
        self.uses_thread_dict = False
        # Those of `words` that occur in the file.
        self.words: set[str] = set()
        with open(path, "rb") as file:
            if not os.fstat(file.fileno()).st_size:
                return
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                self.words = {word for word in words if content.find(word.encode()) >= 0}
                try:
                    self._read_sections(content)
                except (struct.error, IndexError):
                    # The dynamic loader will say what is wrong with it.
                    self.needed, self.unique = [], []

    def _read_sections(self, content: mmap.mmap) -> None:
        if content[: len(_MAGIC)] != _MAGIC:
            return
        table, entry_size, count = struct.unpack_from("<Q10xHH", content, 0x28)
        sections = [
            struct.unpack_from("<4xI16xQQI", content, table + index * entry_size)
            for index in range(count)
        ]
        for kind, start, size, link in sections:
            if kind not in (_DYNAMIC, _SYMBOLS):
                continue
            _, names_start, names_size, _ = sections[link]
            names = content[names_start : names_start + names_size]
            if kind == _DYNAMIC:
                for tag, at in struct.iter_unpack("<qQ", content[start : start + size]):
                    if tag == _NEEDED:
                        self.needed.append(os.fsdecode(names[at : names.find(b"\0", at)]))
                continue
            self.uses_thread_dict = b"PyThreadState_GetDict\0" in names
            infos = content[start + _INFO_OFFSET : start + size : _SYMBOL_SIZE]
            for found in re.finditer(_UNIQUE, infos):
                symbol = start + found.start() * _SYMBOL_SIZE
                (at,) = struct.unpack_from("<I", content, symbol)
                if not re.compile(STANDARD_SYMBOL).match(names, at):
                    self.unique.append(symbol + _INFO_OFFSET)


def rewrite(path: str, renamed: dict[str, str]) -> None:
    """Replace names with others of the same length, and make unique symbols the file's own."""
    unique = Binary(path).unique
    with open(path, "r+b") as file, mmap.mmap(file.fileno(), 0) as content:
        for at in unique:
            content[at] = _WEAK | content[at] & 0x0F
        for old, new in renamed.items():
            at = 0
            while (at := content.find(os.fsencode(old), at)) >= 0:
                replacement = os.fsencode(new)
                content[at : at + len(replacement)] = replacement
                at += len(replacement)
