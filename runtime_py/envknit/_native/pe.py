"""Reads the little that matters here from a DLL or a `.pyd`, which are Windows's format."""

from __future__ import annotations

import mmap
import re

from envknit._native.marks import type_registries, uses_thread_dict

# Microsoft's own libraries, of which the newest serves every program.
_MICROSOFTS = r"(?:msvcp|vcruntime|vcomp|concrt)140[\w]*\.dll"


def is_pe(path: str) -> bool:
    with open(path, "rb") as file:
        return file.read(2) == b"MZ"


class PE:
    """A file with `MachO`'s attributes. Each DLL that it names counts, however it is loaded."""

    def __init__(self, path: str) -> None:
        with (
            open(path, "rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
        ):
            self.uses_thread_dict = uses_thread_dict(content)
            self.type_registries = type_registries(content)
            ends = (found.start() for found in re.finditer(rb"\.(?:dll|DLL)\0", content))
            texts = (content[max(end - 255, 0) : end + 4] for end in ends)
            names = {re.split(rb"[^\w.+-]", text)[-1].decode().lower() for text in texts}
        self.needed = {name for name in names if not re.fullmatch(_MICROSOFTS, name)}
        # Windows gives a DLL that is already loaded to whoever asks for its name.
        self.needed_by_name = self.needed
        self.weak_variables: set[str] = set()
