"""The functions of the API: arguments, return values and errors."""

import pytest
from support.library import Library
from support.synthetic import World

PUBLIC = """CExtIncompatibleError CExtensionError ContextExecutor ContextThread LockError
ModuleProxy PackageVersion ProcessPool RemoteError SchemaVersionError SubInterpreterEnv
UnsupportedPlatformError VersionContext VersionNotFoundError VersionRegistry VersionWarning
VersionedFinder WorkerContext WorkerError configure_from_lock context_wrap disable enable fetch
import_version load set_default use version_of worker"""


def test_public_names(world: World) -> None:
    output = world.run("""
        import sys
        before = set(sys.modules)
        import envknit
        assert set(sys.modules) - before == {"envknit"}
        import envknit.isolation.import_hook as hook
        for name in envknit.__all__:
            assert getattr(envknit, name) is getattr(envknit.isolation, name)
        for name in hook.__all__:
            assert getattr(hook, name) is getattr(envknit, name)
        assert issubclass(hook.CExtensionError, ImportError)
        assert issubclass(hook.SchemaVersionError, ValueError)
        assert not hasattr(envknit, "usee") and not hasattr(envknit.isolation, "usee")
        print(*envknit.__all__)
    """)
    assert output.split() == PUBLIC.split()


def test_configure_from_lock(library: Library) -> None:
    library.run(
        """
        from pathlib import Path
        lock = Path("envknit.lock.yaml")
        with raises(FileNotFoundError, "envknit lock"):
            envknit.configure_from_lock("absent.yaml")
        with raises(ValueError, "'ml'", "legacy, default"):
            envknit.configure_from_lock(lock, env="ml")
        assert envknit.configure_from_lock(lock, env="legacy", auto_install=False) == 3
        hooks = lambda: sum(isinstance(f, envknit.VersionedFinder) for f in sys.meta_path)
        assert hooks() == 0
        envknit.enable(), envknit.enable()
        assert hooks() == 1
        import lib
        assert lib.__version__ == "1"
        with raises(ImportError, "configure_from_lock", "'default'"):
            use("lib", "2")
        assert envknit.configure_from_lock(lock) == 5
        assert importlib.import_module("lib") is lib
        assert envknit.import_version("lib", "2").late() == {"2"}
        """,
        configure=False,
    )


def test_a_named_lock_overrules_a_discovered_one(library: Library) -> None:
    library.run(
        """
        envknit.enable()
        import lib as discovered
        envknit.configure_from_lock("envknit.lock.yaml", env="legacy")
        import lib
        assert (discovered.late(), lib.late()) == ({"2"}, {"1"})
        """,
        configure=False,
    )


def test_routing_starts_late_and_disable_ends_it(library: Library) -> None:
    library.run("""
        from importlib import _bootstrap
        modules, get_lock = sys.modules, _bootstrap._get_module_lock
        with use("lib", "2"):
            import lib
        assert type(sys.modules) is dict
        old = envknit.import_version("lib", "1")
        assert type(sys.modules) is not dict and sys.modules is modules
        envknit.disable(), envknit.disable()
        assert type(sys.modules) is dict and sys.modules["lib"] is lib
        assert _bootstrap._get_module_lock is get_lock
        assert not any(isinstance(f, envknit.VersionedFinder) for f in sys.meta_path)
        assert envknit.import_version("lib", "1") is old
    """)


@pytest.mark.parametrize(
    ("sabotage", "cause"),
    [("sys.modules['_ctypes'] = None", "ctypes"), ("sys.modules = dict(sys.modules)", "replaced")],
)
def test_a_process_that_cannot_route_refuses(library: Library, sabotage: str, cause: str) -> None:
    source = f"""
        import sys
        {sabotage if cause == "ctypes" else ""}
        import envknit
        block = envknit.use("lib", "1")
        {sabotage}
        block.__enter__()
    """
    library.run("")
    result = library.world.attempt(source)
    assert result.returncode == 1
    assert cause in result.stderr and "envknit.worker()" in result.stderr


def test_set_default(library: Library) -> None:
    library.run("""
        import lib as new
        envknit.set_default("lib", "1")
        import lib
        assert lib.late() == {"1"} and new.late() == {"2"}
        with use("lib", "2"):
            assert importlib.import_module("lib") is new
        assert envknit.VersionRegistry().get_default_version("lib") == "1"
        envknit.set_default("lib", "2")
        assert importlib.import_module("lib") is new
    """)


def test_aliases(library: Library) -> None:
    library.run("""
        import lib.spare
        old = envknit.import_version("lib", "1", alias="lib_v1")
        import lib_v1, lib_v1.by_name
        from lib_v1 import spare
        from lib_v1.models import Node
        assert lib_v1 is old and Node is old.Node
        assert (spare.V, lib_v1.by_name.V, lib.spare.V) == ("1", "1", "2")
        with raises(ModuleNotFoundError):
            import lib_v1.only_2
        for taken in ("json", "dep", "not valid"):
            with raises(ValueError, taken):
                envknit.import_version("lib", "1", alias=taken)
    """)


def test_strict_mode(library: Library) -> None:
    (library.world.project / "mine.py").write_text("")
    library.run("""
        envknit.enable(strict=True)
        import decimal, sysconfig, xml.dom.minidom, lib
        sysconfig.get_config_vars()
        assert envknit.version_of(envknit.import_version("lib", "1")) == ("lib", "1")
        with raises(ImportError, "strict"):
            import mine
        envknit.enable(strict=False)
        import mine
    """)


def test_any_spelling_of_a_name(library: Library) -> None:
    files = {"tests/__init__.py": "", "_yml.py": "", "yml/__init__.py": "V = '@VERSION@'"}
    library.add(legacy=[library.world.build("Py.Yml-Kit", "1.10", files)])
    library.run("""
        for name in ("Py.Yml-Kit", "py_yml_kit", "PY-YML-KIT", "yml"):
            with use(name, "1.10.0", auto_worker=True) as module:
                import yml
                assert module is yml and yml.V == "1.10"
    """)


def test_errors_list_versions_and_the_command(library: Library) -> None:
    world = library.world
    gone = [world.build("lib", "3"), world.build("dep", "3")]
    library.add(broken=gone, partial=[world.build("lib", "4", requires=["dep"]), gone[1]])
    for built in gone:
        (built.folder / ".envknit" / "build.json").unlink()
    library.run("""
        Error = envknit.VersionNotFoundError
        with raises(Error, "2 (default)", "1 (legacy)", "envknit add --env NAME lib==9"):
            use("lib", "9")
        with raises(Error, "1 (legacy)", "envknit add --env default lib==1"):
            use("lib", "1", env="default")
        with raises(Error, "not installed", "1 (legacy)", "envknit install --env broken"):
            use("lib", "3")
        with raises(Error, "dep 3", "envknit install --env partial"):
            envknit.import_version("lib", "4")
        with raises(Error, "envknit install --env broken"):
            use(env="broken")
        with raises(Error, "envknit add --env 'my env' PACKAGE"):
            use(env="my env")
        with raises(Error, "did you mean common"):
            envknit.set_default("comon", "1")
        with raises(Error, "'nope'", "legacy"):
            use(env="nope")
        for arguments in ((), ("lib",), ("lib", 1.0)):
            with raises(TypeError):
                use(*arguments)
    """)


def test_version_of(library: Library) -> None:
    library.run(
        """
        import json
        for version in "12":
            lib = envknit.import_version("lib", version)
            things = [lib, lib.models, lib.Node, lib.Node([]), lib.greet, lib.models.Colour.RED]
            for thing in things:
                assert envknit.version_of(thing) == ("lib", version), thing
            assert envknit.version_of(lib.dep).version == version
            assert envknit.version_of(lib.common.Base()).name == "common"
        class Mine(lib.Node): ...
        for thing in (json, json.loads, 3, None, len, Mine, Mine([]), sys.modules["__main__"]):
            assert envknit.version_of(thing) is None
        """,
        configure=False,
    )
