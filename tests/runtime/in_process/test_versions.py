"""Each version runs on its own dependencies, and a module keeps its version for life."""

import pytest
from support.library import Library


@pytest.mark.parametrize("first", ["import lib", "pass"])
def test_each_version_runs_on_its_own_dependencies(library: Library, first: str) -> None:
    library.add(
        default=[library.world.build("app", "1", {"app.py": "import lib"}, requires=["lib"])]
    )
    library.run(f"""
        {first}
        envknit.configure_from_lock("envknit.lock.yaml")
        with use("lib", "1"):
            import lib as old, dep as old_dep, app
        import lib, dep
        assert (old.__version__, old.dep.__version__, old_dep.__version__) == ("1", "1", "1")
        assert (lib.__version__, lib.dep.__version__, dep.__version__) == ("2", "2", "2")
        assert app.lib is lib and old.__name__ == "lib"
        assert old.common is lib.common
        assert old.ring_a.lib.ring_b.ring_a is old.ring_a
    """)


def test_blocks_repeat_nest_and_unwind(library: Library) -> None:
    library.run("""
        def current():
            import lib, dep
            return lib.__version__ + dep.__version__

        block = use("lib", "1")
        with block:
            import lib as first
            with use("lib", "2"):
                assert current() == "22"
                with block:
                    assert current() == "11"
                assert current() == "22"
            with raises(KeyError), use("dep", "2"):
                assert current() == "12"
                raise KeyError
            assert current() == "11"
        with use("dep", "2"), use("lib", "1"):
            import lib as second
            assert current() == "12" and second.late() == {"1"}
        with use(env="legacy"), use("lib", "2"):
            assert current() == "22"
        with use("lib", "2"), use(env="legacy"):
            assert current() == "11"
        assert first is second and current() == "22"

        outer, inner = use("dep", "2"), use("lib", "1")
        outer.__enter__(), inner.__enter__(), outer.__exit__()
        assert current() == "11"
        inner.__exit__()
        assert current() == "22"
    """)


@pytest.mark.parametrize(
    "call",
    [
        "check()",
        "use('lib', '2')(check)()",
        "use('lib', '1')(check)()",
        "ThreadPoolExecutor().submit(check).result()",
        "atexit.register(check)",
    ],
)
def test_a_module_keeps_its_version(library: Library, call: str) -> None:
    output = library.run(f"""
        import atexit
        from concurrent.futures import ThreadPoolExecutor

        def check():
            print(old.late(), old.lazy.V, new.late(), new.lazy.V)

        {call if "atexit" in call else ""}
        import lib as new
        old = envknit.import_version("lib", "1")
        {"" if "atexit" in call else call}
    """)
    assert output == "{'1'} 1 {'2'} 2\n"


def test_every_version_is_finalised_at_exit(library: Library) -> None:
    source = """
        import _ctypes, os, sys
        class Resource:
            def __del__(self, write=os.write):
                write(1, b"released")
        resource = Resource()
        # As native code does, which keeps its module for good.
        _ctypes.Py_INCREF(sys.modules[__name__])
    """
    build = library.world.build
    library.add(default=[build("held", "2")], legacy=[build("held", "1", {"held.py": source})])
    assert library.run("envknit.import_version('held', '1')") == "released"


def test_a_shared_lazy_loader_serves_each_module_its_own(library: Library) -> None:
    source = """
        import importlib
        def attach(package):
            def __getattr__(name):
                if name not in ("one", "two"):
                    raise AttributeError(name)
                return importlib.import_module(f"{package}.{name}")
            return __getattr__
    """
    build = library.world.build
    helper = build("lazy", "1", {"lazy.py": source})
    files = dict.fromkeys(["big/one.py", "big/two.py"], "V = '@VERSION@'")
    files["big/__init__.py"] = "import lazy\n__getattr__ = lazy.attach(__name__)"
    for env, version in (("legacy", "1"), ("default", "2")):
        library.add(**{env: [helper, build("big", version, files, requires=["lazy"])]})
    library.run("""
        import big as new
        with use("big", "1"):
            import big as old
            assert (old.one.V, new.one.V) == ("1", "2")
        assert (old.two.V, new.two.V) == ("1", "2")
    """)


def test_a_package_that_imports_itself_from_a_subfolder(library: Library) -> None:
    start = "import sys\nsys.path.insert(0, __path__[0])\ndel sys.modules['boot']\nimport boot"
    files = {"boot/__init__.py": start, "boot/boot.py": "V = '@VERSION@'"}
    library.add(legacy=[library.world.build("boot", "1", files)])
    assert library.run("print(envknit.import_version('boot', '1').V)") == "1\n"


def test_callbacks_belong_to_their_own_code(library: Library) -> None:
    library.run("""
        old = envknit.import_version("lib", "1")
        assert old.call(lambda: importlib.import_module("dep").__version__) == "2"
    """)


def test_a_submodule_of_the_other_version_is_not_found(library: Library) -> None:
    library.run("""
        import importlib.util, lib.only_2
        with use("lib", "1"):
            import lib.only_1
            with raises(ModuleNotFoundError):
                import lib.only_2
            with raises(ImportError):
                from lib import only_2
            assert importlib.util.find_spec("lib.only_2") is None
            assert "lib.only_2" not in sys.modules
        with raises(ModuleNotFoundError):
            import lib.only_1
    """)


def test_a_top_level_module_of_the_other_version_is_not_found(library: Library) -> None:
    build = library.world.build
    library.add(
        default=[build("two", "2", {"two.py": "", "two_extra.py": ""})],
        legacy=[build("two", "1", {"two.py": ""})],
    )
    library.run("""
        import importlib.util
        for _ in range(2):
            with use("two", "1"):
                with raises(ModuleNotFoundError):
                    import two_extra
                assert importlib.util.find_spec("two_extra") is None
            import two_extra
    """)


OPTIONAL = """
    import importlib, importlib.util
    try:
        import {0} as early
    except ImportError:
        early = None
    def late():
        try:
            return importlib.import_module("{0}")
        except ImportError:
            assert importlib.util.find_spec("{0}") is None
    def errand(name):
        return importlib.import_module(name)
"""


@pytest.mark.parametrize("first", ["import addon", "pass"])
def test_an_optional_import_never_mixes_versions(library: Library, first: str) -> None:
    build = library.world.build
    library.add(
        default=[build("addon", "1", requires=["dep"]), build("neutral", "1")],
        legacy=[
            build("host", "1", {"host.py": OPTIONAL.format("addon")}, requires=["dep"]),
            build("guest", "1", {"guest.py": OPTIONAL.format("neutral")}, requires=["dep"]),
        ],
    )
    library.run(f"""
        {first}
        with use(env="legacy"):
            import host, guest
        assert host.early is host.late() is None
        with use("addon", "1"):
            assert host.late() is None
        import addon, neutral
        assert guest.early is guest.late() is neutral
    """)


def test_an_optional_import_prefers_its_own_environment(library: Library) -> None:
    build = library.world.build
    library.add(
        **{
            env: [build("host", v, {"host.py": OPTIONAL.format("addon")}), build("addon", v)]
            for env, v in (("legacy", "1"), ("default", "2"))
        }
    )
    library.run("""
        old = envknit.import_version("host", "1")
        with use("addon", "1"):
            import host as new
            assert new.late().__version__ == new.errand("addon").__version__ == "1"
        assert (old.early.__version__, old.late().__version__) == ("1", "1")
        assert (new.early.__version__, new.late().__version__) == ("2", "2")
    """)


def test_the_defaults_do_not_pick_up_other_environments(library: Library) -> None:
    build = library.world.build
    host = build("host", "1", {"host.py": OPTIONAL.format("addon")}, requires=["dep"])
    library.add(default=[host], legacy=[build("addon", "1")])
    library.run("""
        import host
        assert host.early is None
        with use("lib", "1"):
            assert host.errand("lib").__version__ == "1"
        assert host.errand("addon").__version__ == "1"
    """)


def test_one_version_on_different_dependencies(library: Library) -> None:
    files = {"sdk.py": "def dep():\n    import dep\n    return dep.__version__"}
    sdk = library.world.build("sdk", "1", files, requires=["dep"])
    library.add(default=[sdk], legacy=[sdk])
    library.run("""
        import sdk
        old = envknit.import_version("sdk", "1", env="legacy")
        assert envknit.import_version("sdk", "1") is sdk
        assert (old.dep(), sdk.dep()) == ("1", "2")
    """)


def test_a_package_of_one_environment_needs_no_block(library: Library) -> None:
    library.add(
        legacy=[library.world.build("app", "1", {"app.py": "import lib"}, requires=["lib"])]
    )
    library.run("""
        import lib, app
        assert (lib.__version__, app.lib.__version__) == ("2", "1")
    """)


def test_a_locked_package_can_use_a_block_itself(library: Library) -> None:
    source = """
        import envknit
        def versions():
            with envknit.use("lib", "1"):
                import lib as old
                from app import helper
            import lib
            return old.__version__, lib.__version__, helper.lib.__version__
    """
    files = {"app/__init__.py": source, "app/helper.py": "import lib"}
    library.add(default=[library.world.build("app", "1", files, requires=["lib"])])
    assert library.run("import app; print(app.versions())") == "('1', '2', '2')\n"


def test_the_programs_own_modules_and_the_standard_library_come_first(library: Library) -> None:
    stray = {"helpers.py": "WHOSE = 'package'", "fractions.py": "raise SystemExit(1)"}
    library.add(legacy=[library.world.build("sloppy", "1", stray)])
    (library.world.project / "helpers.py").write_text("WHOSE = 'program'")
    library.run("""
        import helpers
        with use(env="legacy"):
            from fractions import Fraction
        assert helpers.WHOSE == "program"
    """)


def test_a_name_that_the_user_hands_to_a_package_is_the_users(library: Library) -> None:
    source = """
        import importlib, sys
        def import_or_skip(name):
            __import__(name)
            return sys.modules[name]
        def resolve(path):
            return _import(*path.split(":"))
        def _import(module, attribute):
            return getattr(importlib.import_module(module), attribute)
        def own(engine):
            return _engine()
        def _engine():
            return import_or_skip("dep")
    """
    library.add(default=[library.world.build("tool", "1", {"tool.py": source}, requires=["dep"])])
    library.run("""
        import tool
        with use("dep", "1"):
            assert tool.import_or_skip("dep").__version__ == tool.resolve("dep.late:V") == "1"
            assert tool.own("dep").__version__ == "2"
        assert tool.import_or_skip("dep").__version__ == "2"
        envknit.set_default("dep", "1")
        assert tool.import_or_skip("dep").__version__ == "1"
    """)
