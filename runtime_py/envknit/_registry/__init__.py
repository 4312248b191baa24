"""Turns locks, folders and `use()` calls into units and blocks."""
