"""A CPython on this machine: its marker values, and the wheel tags that it can load."""

from __future__ import annotations

import os
import sys

_FIRST_BUILD_OF_WINDOWS_11 = 22000


def _machine_values() -> dict[str, str]:
    if sys.platform == "win32":
        # `platform` asks WMI, which is slow, and which hangs when several threads ask at once.
        major, minor, build = sys.getwindowsversion().platform_version
        system, version = "Windows", f"{major}.{minor}.{build}"
        release = "11" if build >= _FIRST_BUILD_OF_WINDOWS_11 else str(major)
        variable = os.environ.get
        machine = variable("PROCESSOR_ARCHITEW6432") or variable("PROCESSOR_ARCHITECTURE", "")
    else:
        # `platform` gives the same, but takes milliseconds to import.
        system, _, release, version, machine = os.uname()
    name = sys.implementation.name
    return {
        "os_name": os.name,
        "sys_platform": sys.platform,
        "platform_system": system,
        "platform_release": release,
        "platform_version": version,
        "platform_machine": machine,
        "implementation_name": name,
        "platform_python_implementation": {"cpython": "CPython", "pypy": "PyPy"}.get(name, name),
        "extra": "",
    }


def standard_folders() -> list[str]:
    """Where the running Python's standard library lies: its archive, modules and extensions."""
    library = os.path.dirname(os.__file__)
    archive = os.path.join(os.path.dirname(library), "python{}{}.zip".format(*sys.version_info))
    extensions = [sys.platlibdir, os.path.basename(library), "lib-dynload"]
    below = ["DLLs"] if os.name == "nt" else extensions
    return [archive, library, os.path.join(sys.base_exec_prefix, *below)]


class Interpreter:
    """The running Python, or with a `version` such as `3.10.13`, another on this machine."""

    def __init__(self, version: str | None = None) -> None:
        running = sys.version.split()[0].rstrip("+")
        self.version = version or running
        major, minor = self.version.split(".")[:2]
        self.minor = int(minor)
        self._abi = f"cp{major}{minor}" + ("" if version else getattr(sys, "abiflags", ""))
        self._values = _machine_values() | {
            "python_version": f"{major}.{minor}",
            "python_full_version": self.version,
            "implementation_version": self.version,
        }
        self._answers: dict[tuple[str, bool], bool] = {}

    def matches(self, marker: str | None, *, any_extra: bool = False) -> bool:
        if not marker:
            return True
        key = (marker, any_extra)
        if key not in self._answers:
            from envknit._formats.requirements import evaluate_marker

            self._answers[key] = evaluate_marker(marker, self._values, any_extra=any_extra)
        return self._answers[key]

    def runs(self, tags: list[str]) -> bool:
        return any(self._runs(*tag.split("-")) for tag in tags if tag.count("-") == 2)

    def _runs(self, pythons: str, abis: str, platforms: str) -> bool:
        return any(map(self._is_platform, platforms.split("."))) and any(
            self._is_python(python, abi) for python in pythons.split(".") for abi in abis.split(".")
        )

    def _is_python(self, python: str, abi: str) -> bool:
        if python[:3] not in ("py3", "cp3") or not (python[3:] or "0").isdecimal():
            return False
        minor = int(python[3:] or 0)
        if abi in ("abi3", "abi3t"):
            return minor <= self.minor and ("t" in self._abi) == (abi == "abi3t")
        if abi == "none":
            return minor == self.minor or (python[:2] == "py" and minor < self.minor)
        return abi.rstrip("d") == self._abi.rstrip("d")

    def _is_platform(self, platform: str) -> bool:
        if platform == "any":
            return True
        if sys.platform == "win32":
            # A Python for another processor than the machine's may run here too.
            build = sys.winver.partition("-")[2]
            return platform == {"32": "win32", "arm64": "win_arm64"}.get(build, "win_amd64")
        machine = self._values["platform_machine"].lower()
        system = "macosx" if sys.platform == "darwin" else sys.platform
        if system == "linux":
            import importlib.machinery

            musl = "musl" in importlib.machinery.EXTENSION_SUFFIXES[0]
            if platform.startswith("manylinux" if musl else "musllinux"):
                return False
        return system in platform and platform.endswith((machine, "universal2"))
