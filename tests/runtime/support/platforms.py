"""What differs between the systems on which the tests run."""

import multiprocessing
import os

import pytest

IS_WINDOWS = os.name == "nt"
# The end of an extension's name that every Python here would try to load.
EXTENSION = ".pyd" if IS_WINDOWS else ".abi3.so"
# The same for a Python that is not here.
EXTENSION_OF_3_9 = ".cp39-win_amd64.pyd" if IS_WINDOWS else ".cpython-39-x86_64-linux-gnu.so"
START_METHODS = multiprocessing.get_all_start_methods()

needs_posix = pytest.mark.skipif(IS_WINDOWS, reason="needs fork, signals or /dev")
