"""Adds a note to an error that nobody caught. The note's code is loaded only when one comes.

`sys.excepthook` is left alone: typer and rich replace it, and trio and exceptiongroup behave
otherwise if it is not Python's own. So the main thread's error is read at exit, from `sys`.
"""

# A relaxed view imports this at every start, where even `__future__` is one file too many.
import _thread
import atexit
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_installed = False


def note_for(error: "BaseException | None") -> "str | None":
    try:
        from envknit._meetings import notes

        return notes.note_for(error) if error else None
    except Exception:
        # The error may have left the process unable to import or read, and then goes unexplained.
        return None


def _print_note(error: "BaseException | None") -> None:
    if sys.stderr is not None and (note := note_for(error)):
        sys.stderr.write(f"{note}\n")


def _note_last_error() -> None:
    trace = getattr(sys, "last_traceback", None)
    # A prompt and pytest leave errors there too, which they have caught.
    if trace is not None and trace.tb_frame.f_back is None and not hasattr(sys, "ps1"):
        _print_note(getattr(sys, "last_value", None))


def install() -> None:
    global _installed
    if _installed:
        return
    _installed = True
    atexit.register(_note_last_error)
    # `threading` takes its hook from `_thread` when it is imported.
    threading = dict.get(sys.modules, "threading")
    holder, name = (
        (threading, "excepthook") if hasattr(threading, "excepthook") else (_thread, "_excepthook")
    )
    report = getattr(holder, name)

    def excepthook(arguments: "Any") -> None:
        report(arguments)
        _print_note(arguments.exc_value)

    setattr(holder, name, excepthook)


def install_at_start() -> None:
    """For a view in which routing may never start, and so nothing else would notice pytest."""
    if _installed:
        return
    install()
    bootstrap: Any = sys.modules["_frozen_importlib"]
    find_spec = bootstrap._find_spec

    def find_spec_noticing_pytest(name: str, *arguments: object) -> object:
        # pytest imports its own plugins, of which this is one, once its core is loaded.
        if name == "_pytest.junitxml" and "_pytest.nodes" in sys.modules:
            from envknit._meetings.pytest_reports import add_notes

            add_notes(sys.modules["_pytest.nodes"], note_for)
        return find_spec(name, *arguments)

    bootstrap._find_spec = find_spec_noticing_pytest
