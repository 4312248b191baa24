"""Tells the user when two copies of a package meet, and when a cure may be behind an error.

A view with a relaxed package imports `error_hooks` on any Python from 3.8 on. So that file,
`notes`, `advice` and `pytest_reports` keep to 3.8, and import `_routing` only once it is loaded.
"""
