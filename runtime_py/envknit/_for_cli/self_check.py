"""For `envknit doctor`: prints a line for each of the runtime's self-checks that fails here."""

from __future__ import annotations

import sys

from envknit._hooks.retype import retype_checked
from envknit._routing.c_stack import UNREADABLE_STACK, can_read_stack


class _Modules(dict[str, object]):
    __slots__ = ()


def main() -> None:
    if not can_read_stack():
        print(UNREADABLE_STACK)
    try:
        retype_checked(sys.modules, _Modules)
    except ImportError as error:
        print(str(error).partition("\n")[0])
