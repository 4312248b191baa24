"""Loads extension modules so that two versions of one can share a process."""
