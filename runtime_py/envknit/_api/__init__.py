"""The functions and classes of the in-process API."""
