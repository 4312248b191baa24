"""Adds the note to pytest's account of a failure.

A plugin would have to be registered before pytest starts, and routing starts only when a test
imports an isolated package. So this wraps the two methods that describe every failure.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    NoteFor = Callable[[BaseException], str | None]


def _add_note_to(
    describe: Callable[..., Any], note_for: NoteFor, *, is_for_text: bool
) -> Callable[..., Any]:
    def describe_failure(self: Any, excinfo: Any, *arguments: Any, **keywords: Any) -> Any:
        account = describe(self, excinfo, *arguments, **keywords)
        is_due = isinstance(account, str) if is_for_text else hasattr(account, "addsection")
        if is_due and (note := note_for(excinfo.value)):
            if is_for_text:
                return f"{account}\n{note}"
            account.addsection("envknit", note)
        return account

    return describe_failure


def add_notes(nodes: Any, note_for: NoteFor) -> None:
    node, collector = getattr(nodes, "Node", None), getattr(nodes, "Collector", None)
    if collector and node and hasattr(node, "_repr_failure_py") and "_noted" not in vars(node):
        node._noted = True
        node._repr_failure_py = _add_note_to(node._repr_failure_py, note_for, is_for_text=False)
        # A test module that fails to import is described in plain text.
        collector.repr_failure = _add_note_to(collector.repr_failure, note_for, is_for_text=True)
