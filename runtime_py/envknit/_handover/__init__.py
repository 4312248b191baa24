"""Carries versions and blocks to another process of the same program."""
