"""What a reported conflict is made of, and what `add --fix` is expected to do with it."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

Work = Callable[[], object]


class Cure(Enum):
    RELAXED = "relaxed"
    ISOLATED = "isolated"
    HELD = "isolated, with a dependency held"
    NONE = "none"


@dataclass(frozen=True)
class Try:
    """The cure that one `add --fix` kept, and whether the work then gave the right answer."""

    cure: Cure
    is_right: bool


def right(cure: Cure) -> Try:
    return Try(cure, True)


def wrong(cure: Cure) -> Try:
    return Try(cure, False)


REFUSED = Try(Cure.NONE, False)


@dataclass(frozen=True)
class Conflict:
    """`library` needs another version of `contested`, imported as `module`, than `host` allows."""

    library: str
    host: list[str]
    contested: str
    module: str
    # A thread on GitHub, as `owner/repository#number`.
    report: str
    # The try without `--test` and then, unless that is right, the try with it.
    tries: list[Try]
    # Whether the hint of a plain `add` offers another release of the library.
    offers_release: bool
    # The project's `exclude_newer`, where the report is too old to repeat without one.
    exclude_newer: str | None
    # The day as of which the library gives its answer alone. The project itself gets no such help.
    alone_as_of: str | None
    work: Work


CONFLICTS: dict[str, Conflict] = {}


def conflict(
    library: str,
    host: str,
    contested: str,
    report: str,
    *,
    tries: list[Try],
    module: str = "",
    offers_release: bool = True,
    exclude_newer: str | None = None,
    alone_as_of: str | None = None,
) -> Callable[[Work], Work]:
    """Register a work under its own name. `host` holds requirements, with spaces between them."""

    def register(work: Work) -> Work:
        CONFLICTS[work.__name__] = Conflict(
            library=library,
            host=host.split(),
            contested=contested,
            module=module or contested,
            report=report,
            tries=tries,
            offers_release=offers_release,
            exclude_newer=exclude_newer,
            alone_as_of=alone_as_of or exclude_newer,
            work=work,
        )
        return work

    return register


def run_command(*words: str, **environ: str) -> str:
    # On Windows a package's command may be a .cmd file, which only a search of PATH finds.
    program = shutil.which(words[0]) or words[0]
    return subprocess.check_output([program, *words[1:]], env=os.environ | environ, text=True)
