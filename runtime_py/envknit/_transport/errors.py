"""The two ways in which waiting on a lane can end without a message."""


class Disconnected(BaseException):
    """The other end is closed. Not an `Exception`, so that it unwinds through library code."""


class Overdue(Exception):
    """The other end stayed silent for too long."""
