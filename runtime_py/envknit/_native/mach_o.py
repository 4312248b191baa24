"""Reads the little that matters here from a 64-bit Mach-O library, which is macOS's format."""

from __future__ import annotations

import mmap
import os
import re
import struct

from envknit._native.elf import STANDARD_SYMBOL
from envknit._native.marks import type_registries, uses_thread_dict

_THIN, _UNIVERSAL = b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe"
_HEADER_SIZE, _SYMBOL_SIZE = 32, 16
_SYMBOL_TABLE, _SEGMENT = 0x2, 0x19
# The commands that load a library: plainly, weakly, to export it again, and upwards.
_LOADS = (0xC, 0x80000018, 0x8000001F, 0x80000023)
_EXPORTED_FROM_SECTION, _WEAK_DEFINITION = 0x0F, 0x80
# The sections of variables. The others hold code and constants, which keep no state.
_VARIABLES = (b"__data", b"__bss", b"__common", b"__thread_vars")


def is_mach_o(path: str) -> bool:
    with open(path, "rb") as file:
        return file.read(4) in (_THIN, _UNIVERSAL)


class MachO:
    """A universal file holds a library for each processor, and counts as all of them."""

    def __init__(self, path: str) -> None:
        # The libraries that it links to, as it spells them.
        self.needed: set[str] = set()
        # The library's C++ variables. The loader may merge each with another file's of that name.
        self.weak_variables: set[str] = set()
        with (
            open(path, "rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
        ):
            self.uses_thread_dict = uses_thread_dict(content, b"_")
            self.type_registries = type_registries(content)
            try:
                for start in _starts(content):
                    self._read_commands(content, start)
            except (struct.error, IndexError):
                # The dynamic loader will say what is wrong with it.
                self.needed, self.weak_variables = set(), set()

    @property
    def needed_by_name(self) -> set[str]:
        """The loader tells libraries apart by path, but `@rpath/NAME` is the first that came."""
        return {os.path.basename(each) for each in self.needed if each.startswith("@rpath/")}

    def _read_commands(self, content: mmap.mmap, start: int) -> None:
        (count,) = struct.unpack_from("<I", content, start + 16)
        at = start + _HEADER_SIZE
        # A symbol gives its section by number, from 1.
        sections, tables = [b""], []
        for _ in range(count):
            command, size, first = struct.unpack_from("<III", content, at)
            if size < 8:
                raise IndexError(at)
            if command in _LOADS:
                self.needed.add(os.fsdecode(_text_at(content, at + first)))
            elif command == _SEGMENT:
                sections += [
                    content[s : s + 16].rstrip(b"\0") for s in range(at + 72, at + size, 80)
                ]
            elif command == _SYMBOL_TABLE:
                tables.append(struct.unpack_from("<III", content, at + 8))
            at += size
        for offset, length, names in tables:
            table = content[start + offset : start + offset + length * _SYMBOL_SIZE]
            for name_at, kind, section, flags in struct.iter_unpack("<IBBH8x", table):
                is_weak = kind == _EXPORTED_FROM_SECTION and flags & _WEAK_DEFINITION
                if is_weak and sections[section] in _VARIABLES:
                    # Every name starts with one more underscore than it does in ELF.
                    name = _text_at(content, start + names + name_at + 1)
                    if not re.match(STANDARD_SYMBOL, name):
                        self.weak_variables.add(os.fsdecode(name))


def _starts(content: mmap.mmap) -> list[int]:
    if content[:4] == _THIN:
        return [0]
    (count,) = struct.unpack_from(">I", content, 4)
    starts = [struct.unpack_from(">8xI", content, 8 + 20 * index)[0] for index in range(count)]
    return [start for start in starts if content[start : start + 4] == _THIN]


def _text_at(content: mmap.mmap, at: int) -> bytes:
    return content[at : content.find(b"\0", at)]
