"""pytest catches a test's error, so the note for an uncaught one would never be shown."""

from envknit._meetings.pytest_reports import add_notes as adapt

__all__ = ["adapt"]
