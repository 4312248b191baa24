"""Large buffers, carried in shared memory that has no name.

The memory is reached only through file descriptors and mappings, so the kernel frees it when the
last of them goes, however the processes end.
"""

from __future__ import annotations

import io
import mmap
import os
from collections.abc import Sequence

# Mapping saves a copy, but Python holds a descriptor open for each mapping. From this size on,
# memory runs out before descriptors do.
_MAP_FROM = 32 * 1024 * 1024


def _align(offset: int) -> int:
    return offset + -offset % mmap.ALLOCATIONGRANULARITY


def _create() -> io.FileIO:
    if hasattr(os, "memfd_create"):
        return io.FileIO(os.memfd_create("envknit"), "r+")
    import tempfile

    with tempfile.TemporaryFile() as unnamed:
        return io.FileIO(os.dup(unnamed.fileno()), "r+")


def store(
    body: Sequence[bytes], buffers: Sequence[memoryview]
) -> tuple[io.FileIO, list[tuple[int, int]]]:
    """Write `body` and then `buffers` to new memory. Return it and each buffer's (offset, size)."""
    memory = _create()
    try:
        for chunk in body:
            _write(memory, memoryview(chunk))
        spans = []
        for buffer in buffers:
            mappable = buffer.nbytes >= _MAP_FROM
            offset = memory.seek(_align(memory.tell())) if mappable else memory.tell()
            spans.append((offset, buffer.nbytes))
            _write(memory, buffer)
    except BaseException:
        memory.close()
        raise
    return memory, spans


def _write(memory: io.FileIO, data: memoryview) -> None:
    # write() fills pages without faulting on each, which beats copying into a mapping.
    while data:
        data = data[memory.write(data) :]


def load(memory: io.FileIO, offset: int, size: int) -> memoryview:
    """Return one stored buffer. It is writable, and private to this process."""
    if size >= _MAP_FROM:
        return memoryview(mmap.mmap(memory.fileno(), size, access=mmap.ACCESS_COPY, offset=offset))
    buffer = memoryview(bytearray(size))
    memory.seek(offset)
    memory.readinto(buffer)
    return buffer
