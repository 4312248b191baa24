"""The system's calls that list the C stack, and say whose code an address is.

They release the GIL. They take the dynamic loader's lock, and its holder may be waiting for the GIL
in a callback.
"""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# `_ctypes` is imported now, because the callers may hold the import lock, where importing can
# deadlock. The `ctypes` package around it would take longer to import than the rest of this folder.
try:
    import _ctypes

    CTYPES: Any = _ctypes
except ImportError:
    CTYPES = None


def c_type(code: str) -> Any:
    return type("Value", (CTYPES._SimpleCData,), {"_type_": code})


def c_function(library: int, name: str, result: type, flags: int = 0) -> Any:
    fields = {"_flags_": CTYPES.FUNCFLAG_CDECL | flags, "_restype_": result}
    kind = type(name, (CTYPES.CFuncPtr,), fields)
    if sys.platform == "win32":
        return kind((name, type("Library", (), {"_handle": library})))
    return kind(CTYPES.dlsym(library, name))


if sys.platform == "win32":

    class Frames:
        def __init__(self) -> None:
            self.pointer, self._number = c_type("P"), c_type("I")
            self.cpython: int = sys.dllhandle
            kernel = CTYPES.LoadLibrary("kernel32.dll")
            self._module_at = c_function(kernel, "GetModuleHandleExW", self._number)
            self._file_of = c_function(kernel, "GetModuleFileNameW", self._number)
            self._entry_at = c_function(kernel, "RtlLookupFunctionEntry", self.pointer)
            # This function takes how many frames to skip, how many to list, the list, and no
            # checksum.
            self.backtrace = c_function(kernel, "RtlCaptureStackBackTrace", c_type("H"))
            self.cpython_file = self.file_at(self.cpython)

        def file_at(self, address: int) -> str:
            by_address_without_holding = 0x4 | 0x2
            module, name = (self.pointer * 1)(), (c_type("u") * 32768)()
            if not self._module_at(by_address_without_holding, self.pointer(address), module):
                return ""
            self._file_of(self.pointer(module[0]), name, len(name))
            return str(name.value)

        def function_at(self, address: int) -> int | None:
            """An optimised function lies in several parts, each of which leads to the first."""
            base = (self.pointer * 1)()
            entry = self._entry_at(self.pointer(address - 1), base, None)
            while entry:
                start, _, unwinding = (self._number * 3).from_address(entry)
                flags, _, codes, _ = (c_type("B") * 4).from_address(base[0] + (unwinding & ~1))
                if unwinding & 1:
                    entry = base[0] + unwinding - 1
                elif flags >> 3 & 0x4:
                    entry = base[0] + unwinding + 4 + 2 * (codes + codes % 2)
                else:
                    return int(base[0] + start)
            return None

else:

    class Frames:
        def __init__(self) -> None:
            self.pointer, self._text, number = map(c_type, "Pzi")
            self.cpython: int = CTYPES.dlopen(None, os.RTLD_LAZY)
            self.backtrace = c_function(self.cpython, "backtrace", number)
            self._dladdr = c_function(self.cpython, "dladdr", number)
            # `backtrace` itself loads this library.
            is_linux = sys.platform == "linux"
            unwinder = CTYPES.dlopen("libgcc_s.so.1", os.RTLD_LAZY) if is_linux else self.cpython
            self._function_at = c_function(unwinder, "_Unwind_FindEnclosingFunction", self.pointer)
            self.cpython_file = self.file_at(CTYPES.dlsym(self.cpython, "Py_Initialize"))

        def file_at(self, address: int) -> str:
            info = (self._text * 4)()
            return os.fsdecode(info[0] or b"") if self._dladdr(self.pointer(address), info) else ""

        def function_at(self, address: int) -> int | None:
            start: int | None = self._function_at(self.pointer(address))
            return start
