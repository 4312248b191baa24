"""The guards for native code, on the real files of wheels for macOS and Windows. None is loaded."""

import subprocess
import sys

import pytest
from support.pythons import check

ARM = "macosx_12_0_arm64"


@pytest.fixture
def unpack(tmp_path):
    def install(requirement, platform=ARM):
        folder = tmp_path / f"{requirement}-{platform}"
        flags = ["--no-deps", "--only-binary=:all:", "--python-version=3.11", "--no-compile"]
        command = [sys.executable, "-m", "pip", "install", *flags, f"--platform={platform}"]
        command += [f"--target={folder}", requirement]
        check(subprocess.run(command, capture_output=True, text=True))
        return folder

    return install


@pytest.mark.parametrize(
    ("name", "versions", "extension", "shared"),
    [
        # A universal file, with a library for each processor.
        ("lxml", ("5.2.2", "5.3.0"), "etree.*.so", "their per-thread data"),
        ("contourpy", ("1.2.1", "1.3.0"), "_contourpy.*.so", "one registry of C++ types"),
        ("pyarrow", ("15.0.2", "16.1.0"), "lib.*.so", "the library libarrow_python.dylib"),
        # Both ship libjpeg and others under one name, and link them by their own paths.
        ("pillow", ("10.4.0", "11.0.0"), "_imaging.*.so", None),
    ],
)
def test_what_two_versions_would_share(unpack, name, versions, extension, shared):
    from envknit._native.unrenamed import shared_with

    old, new = (unpack(f"{name}=={version}") for version in versions)
    (path,) = old.rglob(extension)
    assert shared_with(str(path), str(old), str(new)) == shared


@pytest.mark.parametrize(
    ("name", "versions", "extension", "shared"),
    [
        ("h5py", ("3.11.0", "3.12.1"), "defs.*.pyd", "the library hdf5.dll"),
        ("lxml", ("5.2.2", "5.3.0"), "etree.*.pyd", "their per-thread data"),
    ],
)
def test_what_two_versions_would_share_on_windows(unpack, name, versions, extension, shared):
    from envknit._native.unrenamed import shared_with

    old, new = (unpack(f"{name}=={version}", "win_amd64") for version in versions)
    (path,) = old.rglob(extension)
    assert shared_with(str(path), str(old), str(new)) == shared


def test_a_variable_of_a_template_is_found(unpack):
    from envknit._native.mach_o import MachO

    (path,) = unpack("xgboost==2.1.1").rglob("libxgboost.dylib")
    library = MachO(str(path))
    assert "@rpath/libomp.dylib" in library.needed
    assert any("N7xgboost" in name for name in library.weak_variables)


@pytest.mark.parametrize("size", [4, 20, 40, 5000])
def test_a_file_that_was_cut_short_is_left_to_the_loader(tmp_path, size):
    from envknit._native.mach_o import MachO

    for magic in (b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe"):
        path = tmp_path / "short.so"
        path.write_bytes((magic + b"\xff" * size)[:size])
        assert MachO(str(path)).needed == set()
