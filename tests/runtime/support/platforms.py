"""Marks for the tests that cannot run on every system."""

import os

import pytest

needs_posix = pytest.mark.skipif(os.name == "nt", reason="needs fork, signals or /dev")
