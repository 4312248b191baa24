"""Keeps a project's packages from the other virtualenvs that its command starts.

PYTHONPATH reaches every Python below `envknit run`, so the tests in a virtualenv of nox's would
pass with packages that it lacks. This file is on that path as `sitecustomize`, which Python imports
as it starts. A view's own Python has dropped the path by then, and never gets here.

A Python of any age may import this, 2.7 too. So it can have no annotations. It has no functions
either, since our type checks would ask for annotations on those.
"""

import os
import sys

_here = os.path.dirname(os.path.abspath(__file__))
_prefix = os.path.realpath(sys.prefix)
_is_virtualenv = hasattr(sys, "real_prefix") or sys.prefix != getattr(
    sys, "base_prefix", sys.prefix
)

# The command is the user's own choice, whether it is a Python, a script, or a link or shim to one.
_command = os.environ.get("ENVKNIT_COMMAND", "")
_folder = os.path.realpath(os.path.dirname(_command))
_scripts = "Scripts" if os.name == "nt" else "bin"
_is_command = _command and (
    os.path.join(_prefix, _scripts) in (_folder, os.path.dirname(os.path.realpath(_command)))
    or os.path.abspath(getattr(sys, "argv", [""])[0]) == _command
    or (_folder.endswith("/shims") and _prefix.startswith(_folder[: -len("shims")]))
)

_path = sys.path[:]
if _is_virtualenv and not _is_command:
    _store = os.path.normpath(os.path.join(_here, "..", "..", ".."))
    _views = tuple(os.path.join(_store, _area, "") for _area in ("views", "projects"))
    _ours = set(filter(None, os.environ.get("ENVKNIT_UNMANAGED_FOLDERS", "").split(os.pathsep)))
    for _entry in os.environ.get("PYTHONPATH", "").split(os.pathsep):
        if _entry.startswith(_views) or os.path.exists(_entry + "/.envknit/build.json"):
            _ours.add(_entry)
    _path = [_entry for _entry in _path if _entry not in _ours and _entry != _here]
    # The virtualenv's .pth files have run already, and may have imported from those folders.
    _roots = tuple(_entry + os.sep for _entry in _ours)
    for _name, _module in list(sys.modules.items()):
        if (getattr(_module, "__file__", None) or "").startswith(_roots):
            del sys.modules[_name]

# This file hides any other of its name, such as Debian's or the user's, so that one runs now.
_own = sys.modules.pop(__name__)
_place = _path.index(_here) if _here in _path else None
sys.path[:] = [_entry for _entry in _path if _entry != _here]
try:
    __import__(__name__)
except ImportError as _error:
    if getattr(_error, "name", __name__) != __name__:
        raise
finally:
    sys.modules.setdefault(__name__, _own)
    if _place is not None:
        sys.path.insert(_place, _here)
