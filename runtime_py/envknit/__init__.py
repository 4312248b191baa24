"""Conflicting versions of a package in one Python program."""

__version__ = "1.0.0"
