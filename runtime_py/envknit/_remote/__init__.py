"""Lets two processes use each other's objects.

A worker loads this package on a Python as old as 3.8, under another name and without the rest of
envknit. So it imports relatively, and nothing but `_transport` and the standard library.
"""
