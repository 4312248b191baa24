"""Prints what envknit needs to know of the interpreter that runs this. Works from Python 3.8."""

from __future__ import annotations

import glob
import json
import os
import platform
import re
import sys
import sysconfig


def base_executable() -> str:
    """The interpreter itself, even where a virtualenv or a version manager's shim started it."""
    if sys.platform == "win32":
        return os.path.realpath(getattr(sys, "_base_executable", sys.executable))
    real = os.path.realpath(sys.executable)
    is_copy = os.path.exists(os.path.join(os.path.dirname(os.path.dirname(real)), "pyvenv.cfg"))
    if not is_copy:
        return real
    name = f"python3.{sys.version_info[1]}"
    return os.path.realpath(os.path.join(sys.base_prefix, "bin", name))


def macos_release() -> str:
    """macOS 11 and later say 10.16 to a Python built for an earlier one, unless told not to."""
    release = platform.mac_ver()[0]
    if release.split(".")[:2] != ["10", "16"]:
        return release
    import subprocess

    ask = [sys.executable, "-I", "-S", "-c", "import platform; print(platform.mac_ver()[0])"]
    environ = {**os.environ, "SYSTEM_VERSION_COMPAT": "0"}
    return subprocess.check_output(ask, env=environ, text=True).strip()


def platform_base() -> tuple[str, int, int] | None:
    """The C library or macOS release that decides which binary wheels load."""
    if sys.platform == "win32":
        return None
    if platform.system() == "Darwin":
        kind, text = "macos", macos_release() + ".0"
    elif "musl" in (sysconfig.get_config_var("HOST_GNU_TYPE") or ""):
        kind, text = "musl", "1.2"
    else:
        kind, text = "glibc", os.confstr("CS_GNU_LIBC_VERSION") or ""
    match = re.search(r"(\d+)\.(\d+)", text)
    return (kind, int(match[1]), int(match[2])) if match else None


def pip_candidates() -> list[str]:
    """Paths that `python PATH` runs as pip: the installed one, then those kept for virtualenvs."""
    stdlib = sysconfig.get_path("stdlib")
    patterns = [
        (sysconfig.get_path("purelib"), "pip/__pip-runner__.py"),
        (stdlib, "ensurepip/_bundled/pip-*.whl"),
        (sysconfig.get_config_var("WHEEL_PKG_DIR") or stdlib, "pip-*.whl"),
        (sys.base_prefix, "lib/python3/dist-packages/pip/__pip-runner__.py"),
        (
            os.path.expanduser("~"),
            f".local/lib/python3.{sys.version_info[1]}/*/pip/__pip-runner__.py",
        ),
    ]
    found = [path for root, rest in patterns for path in glob.glob(f"{glob.escape(root)}/{rest}")]
    return [portable(f"{path}/pip" if path.endswith(".whl") else path) for path in found]


def portable(path: str) -> str:
    return path.replace(os.sep, "/")


def launchers() -> list[str]:
    """What a virtualenv has in place of python.exe and pythonw.exe. Only Windows has these."""
    folder = os.path.join(sysconfig.get_path("stdlib"), "venv", "scripts", "nt")
    if sys.version_info < (3, 13):
        names = ["python", "pythonw"]
    else:
        threaded = "t" if sysconfig.get_config_var("Py_GIL_DISABLED") else ""
        names = [f"venvlauncher{threaded}", f"venvwlauncher{threaded}"]
    return [portable(os.path.join(folder, f"{name}.exe")) for name in names]


def describe() -> dict[str, object]:
    minor = sys.version_info[1]
    own = sys.implementation.version
    own_version = f"{own.major}.{own.minor}.{own.micro}"
    if own.releaselevel != "final":
        own_version += f"{own.releaselevel[0]}{own.serial}"
    threaded = "t" if sysconfig.get_config_var("Py_GIL_DISABLED") else ""
    if sys.implementation.name == "cpython":
        interpreter, abi, folder = f"cp3{minor}", f"cp3{minor}{threaded}", "python"
    else:
        soabi = (sysconfig.get_config_var("SOABI") or "none").split("-")
        interpreter, abi, folder = f"pp3{minor}", "_".join(soabi[:2]), sys.implementation.name
    site_packages, machine = f"lib/{folder}3.{minor}{threaded}/site-packages", platform.machine()
    if os.name == "nt":
        # A 32-bit Python takes other wheels than its machine would.
        site_packages, machine = "Lib/site-packages", sysconfig.get_platform()[4:]
        machine = "x86" if sysconfig.get_platform() == "win32" else machine
    return {
        "executable": portable(base_executable()),
        "launchers": launchers() if os.name == "nt" else [],
        "version": platform.python_version().rstrip("+"),
        "sitePackages": site_packages,
        "stdlib": portable(sysconfig.get_path("stdlib")),
        "pipCandidates": pip_candidates(),
        "tags": {
            "interpreter": interpreter,
            "abi": abi,
            "minor": minor,
            "system": sys.platform,
            "machine": machine,
            "platformBase": platform_base(),
        },
        "markers": {
            "implementation_name": sys.implementation.name,
            "implementation_version": own_version,
            "os_name": os.name,
            "platform_machine": platform.machine(),
            "platform_python_implementation": platform.python_implementation(),
            "platform_release": platform.release(),
            "platform_system": platform.system(),
            "platform_version": platform.version(),
            "python_full_version": platform.python_version().rstrip("+"),
            "python_version": f"3.{minor}",
            "sys_platform": sys.platform,
        },
    }


if __name__ == "__main__":
    if sys.version_info[:2] < (3, 8):  # noqa: UP036
        sys.exit("too old")
    print(json.dumps(describe()))
