"""Refuses wheels whose files or scripts would land outside the virtualenv.

The last argument is a folder of wheels.
"""

from __future__ import annotations

import re
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path


def escaping_names(wheel: Path) -> Iterator[str]:
    with zipfile.ZipFile(wheel) as archive:
        for member in archive.namelist():
            if member.startswith("/") or ".." in member.split("/"):
                yield member
            if re.fullmatch(r"[^/]+\.dist-info/entry_points\.txt", member):
                section = ""
                for line in archive.read(member).decode("utf-8", "replace").splitlines():
                    name = line.partition("=")[0].strip()
                    if name.startswith("["):
                        section = name
                    elif "_scripts" in section and "=" in line and "/" in name:
                        yield name


def main(folder: str) -> None:
    for wheel in Path(folder).glob("*.whl"):
        try:
            for name in escaping_names(wheel):
                sys.exit(f"{wheel.name} would write outside its environment: {name!r}")
        except zipfile.BadZipFile as error:
            sys.exit(f"{wheel.name} is no wheel: {error}")


if __name__ == "__main__":
    main(sys.argv[-1])
