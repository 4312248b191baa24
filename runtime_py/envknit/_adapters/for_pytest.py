"""pytest catches a test's error, so the note for an uncaught one would never be shown."""

from envknit._meetings.error_hooks import note_for
from envknit._meetings.pytest_reports import add_notes


def adapt(nodes: object) -> None:
    add_notes(nodes, note_for)
