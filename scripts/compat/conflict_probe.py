"""Does a conflict's work, in the case's own project. Nothing here imports envknit.

`python conflict_probe.py NAME ORDER [ANSWER_FILE]` prints one line of JSON: the answer, and the
version and file that the program gets of the contested package. Given a file, it fails unless
the answer is the one in there, and so serves as the command of `--test`.
"""

from __future__ import annotations

import importlib
import importlib.metadata
import json
import sys
from pathlib import Path

import chosen_conflicts  # noqa: F401
import sampled_conflicts  # noqa: F401
from conflict import CONFLICTS


def main(name: str, order: str, answer_file: str | None = None) -> None:
    """`order` says whether the program imports the contested package `before` or `after`."""
    case = CONFLICTS[name]
    if order == "before":
        importlib.import_module(case.module)
    answer = repr(case.work())
    if answer_file and answer != (wanted := Path(answer_file).read_text("utf-8")):
        sys.exit(f"the work gave\n{answer}\nand alone\n{wanted}")
    module = importlib.import_module(case.module)
    version = importlib.metadata.version(case.contested)
    print(f"\n{json.dumps([answer, version, module.__file__])}")


if __name__ == "__main__":
    main(*sys.argv[1:])
