"""Extension modules, compiled here for each interpreter."""

import functools
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from support.library import Library
from support.pythons import Python, check
from support.synthetic import World

pytestmark = [
    pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler is on PATH"),
    pytest.mark.skipif(sys.platform == "darwin", reason="the sources are for the GNU toolchain"),
]
IS_WINDOWS = sys.platform == "win32"
needs_elf = pytest.mark.skipif(IS_WINDOWS, reason="needs ELF, which Windows lacks")
SUFFIX = ".pyd" if IS_WINDOWS else ".so"

CAPTURE = {"capture_output": True, "text": True}

# Like Cython, it writes itself into the real dict; like numpy, it refuses a second initialisation.
EXTENSION = """
#include <Python.h>
int shared_version(void);
static int runs;
static int execute(PyObject *module) {
    if (runs++ || BROKEN) return PyErr_Format(PyExc_RuntimeError, "cannot start"), -1;
    PyObject *modules = PyImport_GetModuleDict();
    if (!PyDict_GetItemString(modules, "fast.core"))
        PyDict_SetItemString(modules, "fast.core", module);
    PyObject *dep = PyImport_ImportModule("dep");
    if (!dep) return -1;
    PyModule_AddObject(module, "dep", dep);
    return PyModule_AddIntConstant(module, "V", shared_version());
}
static PyModuleDef_Slot slots[] = {{Py_mod_exec, execute}, {0, NULL}};
static PyObject *fetch(PyObject *module, PyObject *name) {
    PyObject *found = PyImport_Import(name);
    /* Not a tail call, so the extension stays on the stack, as real ones do. */
    return found ? Py_BuildValue("[N]", found) : NULL;
}
static PyObject *call(PyObject *module, PyObject *function) {
    PyObject *result = PyObject_CallNoArgs(function);
    return result ? Py_BuildValue("[N]", result) : NULL;
}
static PyMethodDef methods[] = {{"fetch", fetch, METH_O}, {"call", call, METH_O}, {NULL}};
static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "core", .m_methods = methods, .m_slots = slots};
PyMODINIT_FUNC PyInit_core(void) { return PyModuleDef_Init(&definition); }
"""
# The variable is "unique", as g++ makes the static variables of inline functions and templates.
LIBRARY = """
int version = VERSION;
#ifdef __ELF__
__asm__(".type version, %gnu_unique_object");
#endif
int shared_version(void) { return version; }
"""


def python_flags(python: Python) -> list[str]:
    ask = "import sysconfig; print(sysconfig.get_path('include'))"
    folder = subprocess.check_output([python.executable, "-Ic", ask], text=True).strip()
    if not Path(folder, "Python.h").exists():
        pytest.skip(f"Python {python.version} has no headers")
    library = ["-DMS_WIN64", f"-L{Path(folder).parent}", f"-lpython3{python.info[1]}"]
    return [f"-I{folder}", *(library if IS_WINDOWS else [])]


def compile_all(steps: dict[str, tuple[str, list[str]]]) -> dict[str, str | bytes]:
    """Compile each library from its source and flags."""
    files: dict[str, str | bytes] = {}
    with tempfile.TemporaryDirectory() as folder:
        for path, (source, flags) in steps.items():
            command = ["cc", "-shared", "-fPIC", "-o", Path(path).name, "-xc", "-", *flags]
            subprocess.run(command, input=source, text=True, cwd=folder, check=True)
            files[path] = Path(folder, Path(path).name).read_bytes()
    return files


@functools.cache
def compiled(python: Python, version: int, *, broken: bool = False) -> dict[str, str | bytes]:
    """The package `fast`, whose extension reads its version from a bundled `libshared.so`."""
    flags = [*python_flags(python), f"-DBROKEN={int(broken)}", f"-DVERSION={version}"]
    link = ["-L.", "-lshared", "-Wl,-rpath,$ORIGIN/../fast.libs"]
    steps = {
        "fast.libs/libshared.so": (LIBRARY, [f"-DVERSION={version}"]),
        "fast/core.so": (EXTENSION, [*flags, *link]),
    }
    if IS_WINDOWS:
        # Two DLLs of one name are refused there, so the extension holds the library's code.
        steps = {"fast/core.pyd": (EXTENSION + LIBRARY, flags)}
    return {"fast/__init__.py": "", **compile_all(steps)}


def add_fast(library: Library, python: Python, extra: dict[str, str | bytes] | None = None) -> None:
    for env, version in (("legacy", 1), ("default", 2)):
        files = compiled(python, version) | (extra or {})
        library.add(**{env: [library.world.build("fast", str(version), files, requires=["dep"])]})


@pytest.mark.parametrize("order", ["12", "21"])
def test_two_native_versions(library: Library, python: Python, order: str) -> None:
    add_fast(library, python)
    library.run(f"""
        with raises(envknit.CExtensionError, "native=True", "worker('fast', '1')"):
            use("fast", "1")
        with raises(envknit.CExtensionError, "native=True"):
            envknit.import_version("fast", "1")
        for version in "{order}" * 2:
            with use("fast", version, native=True):
                import fast.core
                assert (fast.core.V, fast.core.dep.__version__) == (int(version), version)
                assert envknit.version_of(fast.core) == ("fast", version)
        envknit.disable()
        assert sys.modules["fast.core"].V == 2
    """)


@pytest.mark.parametrize("early", ["import fast.core", "pass"])
def test_an_extension_imports_its_own_versions(
    library: Library, python: Python, early: str
) -> None:
    add_fast(library, python, {"fast/late.py": "V = '@VERSION@'"})
    library.run(f"""
        from concurrent.futures import ThreadPoolExecutor
        {early}
        with use("fast", "1", native=True):
            from fast import core as old
        from fast import core as new

        def versions(core):
            return "".join(core.fetch(name)[0].V for name in ("fast.late", "dep.late"))

        with use("fast", "1", native=True):
            assert versions(new) == "22"
            assert new.call(lambda: __import__("dep").__version__) == ["1"]
        assert versions(old) == "11"
        assert list(ThreadPoolExecutor().map(versions, [old, new] * 20)) == ["11", "22"] * 20
        # What an extension calls back is not the extension's.
        assert old.call(lambda: __import__("dep").__version__) == ["2"]
        assert old.call(lambda: sys.modules["dep"].__version__) == ["2"]
        assert envknit.import_version("lib", "1").call(lambda: versions(new)) == "22"
    """)


@needs_elf
def test_the_c_stack_is_read_in_a_stripped_static_python(tmp_path: Path) -> None:
    executable = "/usr/bin/python3"
    ask = "import sys; assert sys.version_info >= (3, 10); print(sys.version.split()[0])"
    found = Path(executable).exists() and subprocess.run([executable, "-Ic", ask], **CAPTURE).stdout
    if not found:
        pytest.skip(f"{executable} is not CPython 3.10 or later")
    python = Python(executable, found.strip())
    library = Library(World(tmp_path, python), in_view=False)
    test_an_extension_imports_its_own_versions(library, python, "pass")


@needs_elf
def test_without_the_c_stack_an_extension_follows_its_caller(
    library: Library, python: Python
) -> None:
    add_fast(library, python)
    library.run("""
        import _ctypes
        def dlsym(library, name, real=_ctypes.dlsym):
            if name == "backtrace":
                raise OSError("undefined symbol")
            return real(library, name)
        _ctypes.dlsym = dlsym
        import warnings
        with warnings.catch_warnings(record=True) as seen:
            warnings.simplefilter("always")
            with use("fast", "1", native=True):
                from fast import core
                assert core.fetch("dep")[0].__version__ == "1"
        (warning,) = seen
        assert "C stack cannot be read" in str(warning.message) and warning.filename == __file__
        assert core.fetch("dep")[0].__version__ == "2"
    """)


def test_the_same_loop_is_found_where_ctypes_is_part_of_cpython(
    python: Python, tmp_path: Path
) -> None:
    """uv's Pythons are linked so. Here the files of ctypes only pass for CPython's own."""
    code = """
        from envknit._routing.c_stack import _Reader

        class Linked(_Reader):
            def file_at(self, address):
                file = super().file_at(address)
                is_ctypes = "_ctypes" in file or "libffi" in file
                return self.cpython_file if is_ctypes else file

        def setting(reader, depth):
            if depth:
                return next(map(setting, [reader], [depth - 1]))
            return reader.calibrate(), reader._loop, reader._loops_per_call

        shallowest = Linked()
        settings = {(shallowest.calibrate(), shallowest._loop, shallowest._loops_per_call)}
        settings |= {setting(kind(), depth) for kind in (_Reader, Linked) for depth in range(8)}
        assert len(settings) == 1 and settings.pop()[0], settings
    """
    check(python.run(code, cwd=tmp_path))


def test_a_collision_in_shared_state_names_worker(library: Library) -> None:
    pool = """
        names = set()
        def add(name):
            if name in names:
                raise TypeError("duplicate " + name)
            names.add(name)
    """
    build = library.world.build
    shared = build("pool", "1", {"pool.py": pool})
    files = {"proto.py": "import pool; pool.add('a')", "buggy.py": "assert '@VERSION@' == '2'"}
    for env, version in (("legacy", "1"), ("default", "2")):
        library.add(**{env: [shared, build("proto", version, files, requires=["pool"])]})
    library.run("""
        import proto, buggy
        with use("proto", "1"):
            with raises(TypeError, "duplicate a", "pool 1", "envknit.worker('proto', '1')"):
                import proto
            try:
                import buggy
            except AssertionError as error:
                assert not error.args and not hasattr(error, "__notes__")
    """)


@pytest.mark.parametrize("order", [("legacy", "default"), ("default", "legacy")])
def test_one_build_on_two_closures(library: Library, python: Python, order: tuple[str]) -> None:
    fast = library.world.build("fast", "1", compiled(python, 1), requires=["dep"])
    library.add(default=[fast], legacy=[fast])
    library.run(f"""
        for env in {order}:
            with use(env=env):
                import fast.core, dep
                assert fast.core.dep is dep
                assert fast.core.__file__.endswith({str(Path("fast/core" + SUFFIX))!r})
        with use(env="legacy"):
            first = sys.modules.pop("fast.core")
            assert importlib.import_module("fast.core") is first
    """)


@pytest.mark.parametrize(
    ("twin", "expected"), [("V = 'twin'", "twin"), ("import cython\nV = 'twin'", "1"), (None, "1")]
)
def test_a_dependency_takes_its_twin(
    library: Library, python: Python, twin: str | None, expected: str
) -> None:
    add_fast(library, python, {"fast/core.py": twin} if twin else None)
    app = library.world.build("app", "1", {"app.py": "from fast.core import V"}, requires=["fast"])
    library.add(legacy=[app])
    output = library.run("""
        with use("app", "1"):
            import app
        import fast.core
        print(app.V, fast.core.V)
    """)
    assert output == f"{expected} 2\n"


def test_a_default_extension_first_imported_in_a_block(library: Library, python: Python) -> None:
    library.add(default=[library.world.build("fast", "1", compiled(python, 1), requires=["dep"])])
    library.run("""
        with use("dep", "1"):
            import fast.core
        assert fast.core.dep.__version__ == "2"
    """)


def test_a_split_off_extension_follows_its_package(library: Library, python: Python) -> None:
    build = library.world.build
    helper = build("host-speedups", "1", compiled(python, 1) | {"fast/__init__.py": "import host"})
    for env, version in (("legacy", "1"), ("default", "2")):
        host = build("host", version, {"host.py": "import fast.core"}, requires=["host-speedups"])
        library.add(**{env: [helper, host]})
    library.run("""
        for version in "12":
            host = envknit.import_version("host", version)
            assert host.fast.host is host
    """)


@pytest.mark.parametrize("fault", ["raises", "garbage"])
def test_what_cannot_load_names_worker(library: Library, python: Python, fault: str) -> None:
    files = compiled(python, 1, broken=True)
    files = files | {f"fast/core{SUFFIX}": b"not a library"} if fault == "garbage" else files
    library.add(legacy=[library.world.build("fast", "1", files)])
    library.run("""
        with use("fast", "1", native=True):
            with raises(envknit.CExtensionError, "fast.core", "worker('fast', '1')"):
                import fast.core
    """)


@needs_elf
def test_large_libraries_of_one_name_are_refused(library: Library, python: Python) -> None:
    add_fast(library, python, {"fast.libs/libhuge.so": bytes(17 << 20)})
    library.run("""
        with use("fast", "1", native=True):
            import fast.core
        with raises(envknit.CExtensionError, "fast 1 has large", "worker('fast', '2')"):
            import fast.core
    """)


EXPORTED = """
#include <Python.h>
static int execute(PyObject *module) { return PyModule_AddIntConstant(module, "V", VERSION); }
PyABIInfo_VAR(abi);
static PySlot slots[] = {
    PySlot_STATIC_DATA(Py_mod_abi, &abi),
    PySlot_FUNC(Py_mod_exec, execute),
    PySlot_DATA(Py_mod_multiple_interpreters, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED),
    PySlot_END};
PyMODEXPORT_FUNC PyModExport_exported(void) { return slots; }
"""


def test_an_extension_with_only_an_export_hook(library: Library, python: Python) -> None:
    if python.info < (3, 15):
        pytest.skip("the hook of PEP 793 is new in 3.15")
    for env, version in (("legacy", "1"), ("default", "2")):
        flags = [*python_flags(python), f"-DVERSION={version}"]
        files = compile_all({f"exported{SUFFIX}": (EXPORTED, flags)})
        library.add(**{env: [library.world.build("exported", version, files)]})
    library.run("""
        assert [envknit.import_version("exported", v, native=True).V for v in "12"] == [1, 2]
        with envknit.SubInterpreterEnv() as interp:
            interp.configure_from_lock("envknit.lock.yaml", "legacy")
            assert interp.eval_json("from exported import V as result") == 1
    """)
