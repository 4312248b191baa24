"""The kinds of code that can ask for a module. Each frame's code has one owner."""


class Owner:
    """Whoever some code belongs to: one of the kinds below, or a `Unit`."""

    __slots__ = ()


class Program(Owner):
    """The program's own code, or a package that no lock lists."""


class Stray(Owner):
    """A copy of a locked package that was imported from elsewhere before the lock was read."""


class Agent(Owner):
    """The standard library, the runtime and generated code, which all act for their caller."""


PROGRAM = Program()
STRAY = Stray()
AGENT = Agent()
