"""What the names inside a Mach-O or PE file tell about the state that its code keeps."""

from __future__ import annotations

import mmap
import re


def uses_thread_dict(content: mmap.mmap, prefix: bytes = b"") -> bool:
    """Whether its Cython code keeps objects in the dict that CPython has for each thread.

    `prefix` is what the file's format puts before the name of a C function.
    """
    words = (prefix + b"PyThreadState_GetDict\0", b"cython_runtime")
    return all(content.find(word) >= 0 for word in words)


def type_registries(content: mmap.mmap) -> set[str]:
    """The keys under which pybind11 and nanobind keep its types."""
    return set(map(bytes.decode, re.findall(rb"__(?:pybind11|nb)_internals_\w*", content)))
