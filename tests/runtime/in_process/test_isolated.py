"""What an isolated package's helpers get, and the advice that its warnings and errors give."""

import pytest
from support.library import PRELUDE
from support.platforms import EXTENSION
from support.synthetic import World

CORE = "V = '@VERSION@'\ndef send(): return 'real'"


def run(world: World, files: dict[str, str], code: str, *more, needs=()) -> None:
    """`old` is isolated with core 1, and the program has core 2."""
    cores = [world.build("core", v, {"core/__init__.py": CORE}) for v in "21"]
    old = world.build("old", "1", files, requires=["core", *needs])
    world.lock(default=[cores[0], cores[1].locked(private_to="old"), old, *more])
    world.run(f"{PRELUDE}envknit.configure_from_lock('envknit.lock.yaml')\nif True:\n{code}")


@pytest.mark.parametrize("first", ["import signer", "pass"])
def test_a_helper_runs_on_the_copy_of_whoever_imports_it(world: World, first: str) -> None:
    source = """
        import importlib.metadata
        listed = importlib.metadata.version("core")
        def optional(name): return importlib.import_module(name)
        core = optional("core")
        def sign(): ...
    """
    signer = world.build("signer", "1", {"signer.py": source}, requires=["core; extra == 'full'"])
    code = f"""
        from unittest import mock
        {first}
        import old, signer
        assert (old.signer.core.V, old.signer.listed) == ("1", "1")
        assert (signer.core.V, signer.listed) == ("2", "2")
        with warns("two copies of signer 1", "`envknit add signer`", source="signer.sign"):
            with mock.patch("signer.sign"), mock.patch("old.signer.sign"):
                pass
    """
    run(world, {"old.py": "import signer"}, code, signer.locked(dependencies=[]), needs=["signer"])


def test_patches_that_miss_a_copy(world: World) -> None:
    source = """
        import core
        from unittest import mock
        def by_name(): return mock.patch("core.send").start()
        def by_object(): return mock.patch.object(core, "send").start()
    """
    code = """
        from unittest import mock
        import old
        cure = "hint: `envknit add --relax old`"
        with warns("old is isolated", "own core 1", "your core 2", cure, source="by_name"):
            old.by_name()
        with warns("old is isolated", cure, source="by_object"):
            old.by_object()
        with warns("patches core 2", "core 1 that old is", cure, source="core.send"):
            with mock.patch("core.send"):
                pass
        with mock.patch("old.core.send", str), mock.patch.object(old.core, "V"):
            assert old.core.send() == ""
    """
    run(world, {"old.py": source}, code)


def test_imports_that_fail_name_the_cures(world: World) -> None:
    core = {
        "core/__init__.py": "",
        "core/proto.py": "import sys; sys.modules['pool'].add()",
        f"core/fast{EXTENSION}": b"not a library",
    }
    pool = world.build("pool", "1", {"pool.py": "free = [1]\ndef add(): free.pop()"})
    tool = world.build("tool", "1", {"tool.py": ""}, requires=["core"])
    host = world.build("host", "1", {"host.py": "def load(): import old"}, requires=["core"])
    source = "import core\ndef tool(): import tool\ndef proto(): import core.proto\n"
    source += "def fast(): import core.fast"
    cores = [world.build("core", v, core, requires=["pool"]) for v in "21"]
    old = world.build("old", "1", {"old.py": source}, requires=["core"])
    world.lock(default=[cores[0], cores[1].locked(private_to="old"), old, pool, tool, host])
    world.run(
        PRELUDE
        + f"""
# In a view, the shared packages are on the path.
sys.path += {[str(old.folder), str(tool.folder)]!r}
envknit.configure_from_lock("envknit.lock.yaml")
import old, host, pool, core.proto
relax, worker = "hint: `envknit add --relax old`", "envknit.worker('old', '1')"
for step in host.load, old.tool:
    with raises(ModuleNotFoundError, "old is isolated with its own core 1", relax):
        step()
with raises(IndexError, "pool 1", relax, worker):
    old.proto()
with raises(envknit.CExtensionError, "core.fast of core 1", relax, worker):
    old.fast()
"""
    )
