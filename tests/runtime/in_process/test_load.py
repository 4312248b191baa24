"""`envknit.load`: the program's own code as an environment's."""

import pytest
from support.library import Library

MAIN = """
    from __future__ import annotations
    import dataclasses, importlib, api
    from lib import Node

    @dataclasses.dataclass
    class Item(api.Base):
        node: Node

    def describe():
        import helper, lib
        from . import helper as relative
        assert helper is relative is importlib.import_module("helper")
        return helper.NAME + helper.dep.__version__ + lib.__version__

    def fail():
        raise KeyError("planned")
"""


@pytest.fixture
def plugins(library: Library) -> Library:
    library.write({"api.py": "class Base: ...", "helper.py": "NAME = 'host'"})
    for name in "ab":
        helper = f"import dep\nNAME = {name!r}\nclass Tool: ..."
        library.write({f"plugins/{name}/main.py": MAIN, f"plugins/{name}/helper.py": helper})
    return library


def test_plugins_have_their_own_versions_and_neighbours(plugins: Library) -> None:
    plugins.run("""
        from concurrent.futures import ThreadPoolExecutor
        from pathlib import Path
        a = envknit.load("plugins/a/main.py", env="legacy")
        b = envknit.load(Path("plugins/b/main.py"), env="default")
        again = envknit.load("plugins/a/main.py", env="default")
        assert envknit.load("./plugins/b/../a/main.py", env="legacy") is a is not again
        with use("lib", "1"):
            assert (b.describe(), again.describe()) == ("b22", "a22")
        with use("lib", "2"):
            assert ThreadPoolExecutor().submit(a.describe).result() == a.describe() == "a11"
        import api, helper
        assert helper.NAME == "host" and a.api is b.api is api
        with raises(ModuleNotFoundError):
            import main
    """)


def test_tools_that_find_code_by_name(plugins: Library) -> None:
    output = plugins.run("""
        import copy, inspect, pickle, traceback, typing
        for env, version in (("legacy", "1"), ("default", "2")):
            a = envknit.load("plugins/a/main.py", env=env)
            a.describe()
            tool = importlib.import_module(".helper", a.__package__).Tool()
            item, other = pickle.loads(pickle.dumps([a.Item(None), tool]))
            assert item == copy.deepcopy(a.Item(None)) and type(other) is type(tool)
            assert typing.get_type_hints(a.Item) == {"node": a.Node}
            assert envknit.version_of(a.Node) == ("lib", version)
            assert envknit.version_of(a) is envknit.version_of(a.Item) is None
            assert "class Item" in inspect.getsource(a.Item)
            try:
                a.fail()
            except KeyError:
                assert 'a/main.py", line' in traceback.format_exc().replace(chr(92), "/")
                assert 'raise KeyError("planned")' in traceback.format_exc()
        print(pickle.dumps(item).hex())
    """)
    plugins.run(f"""
        import pickle
        a = envknit.load("plugins/a/main.py", env="default")
        assert pickle.loads(bytes.fromhex({output.strip()!r})) == a.Item(None)
    """)


def test_a_package_folder(library: Library) -> None:
    library.write(
        {
            "plugins/__init__.py": "",
            "plugins/base.py": "class Base: ...",
            "plugins/shop/__init__.py": "import shop.cart\nfrom ..base import Base\nimport base",
            "plugins/shop/cart.py": "import shop, lib\nfrom . import lib as own",
            "plugins/shop/lib.py": "V = 'own'",
        }
    )
    library.run("""
        from plugins.base import Base
        shop = envknit.load("plugins/shop", env="legacy")
        assert envknit.load("plugins/shop/__init__.py", env="legacy") is shop is shop.cart.shop
        assert (shop.cart.lib.__version__, shop.cart.own.V) == ("1", "own")
        assert shop.Base is shop.base.Base is Base
    """)


@pytest.mark.parametrize("worker", [False, True])
@pytest.mark.parametrize("file", ["lib.py", "queue.py", "my-plugin.v2.py", "script"])
def test_any_name_for_the_file(library: Library, file: str, worker: bool) -> None:
    library.write(
        {f"plugins/{file}": "import lib, queue\nV = lib.__version__, queue.Empty.__name__"}
    )
    library.run(f"""
        assert envknit.load("plugins/{file}", env="legacy", worker={worker}).V == ("1", "Empty")
    """)


def test_loaded_code_can_open_blocks_and_send_errands(library: Library) -> None:
    source = """
        import envknit, tool
        def versions():
            with envknit.use("lib", "2"):
                import lib as new
            import lib
            return new.__version__ + lib.__version__ + tool.errand("lib").__version__
    """
    errand = "def errand(name): return __import__(name)"
    library.add(default=[library.world.build("tool", "1", {"tool.py": errand}, requires=["lib"])])
    library.write({"plugins/blocks.py": source})
    library.run("assert envknit.load('plugins/blocks.py', env='legacy').versions() == '211'")


def test_a_neighbour_that_the_host_can_import_too(library: Library) -> None:
    files = {"task.py": "import api, steps", "api.py": "", "steps.py": "import lib"}
    library.write(files | {"other.py": "import client", "client.py": "import lib"})
    library.run("""
        import api, client
        task = envknit.load("task.py", env="legacy")
        assert task.api is api and task.steps.lib.__version__ == "1"
        with warns("own copy of steps", "before calling", source="import steps"):
            import steps
        with warns("keeps lib 2", "has lib 1", file="other.py", source="import client"):
            assert envknit.load("other.py", env="legacy").client is client
        assert envknit.load("client.py", env="legacy").lib.__version__ == "1"
    """)


def test_errors(library: Library) -> None:
    library.write({"plugins/flaky.py": "import os\nos.environ['READY']"})
    library.run("""
        import os
        with raises(FileNotFoundError, "absent.py"):
            envknit.load("absent.py", env="legacy")
        with raises(ImportError, "__init__.py"):
            envknit.load("plugins", env="legacy")
        for worker in (False, True):
            with raises(envknit.VersionNotFoundError, "'nope'", "legacy"):
                envknit.load("plugins/flaky.py", env="nope", worker=worker)
            with raises(KeyError, "READY"):
                envknit.load("plugins/flaky.py", env="legacy", worker=worker)
        os.environ["READY"] = "yes"
        for worker in (False, True):
            assert envknit.load("plugins/flaky.py", env="legacy", worker=worker).__file__
    """)


def test_in_a_worker(library: Library) -> None:
    main = "import os, api, helper, lib\ndef describe(): return helper.NAME + lib.__version__"
    library.write({"api.py": ""})
    for name in "ab":
        library.write({f"{name}/main.py": main, f"{name}/helper.py": f"NAME = {name!r}"})
    library.run("""
        import os
        a, b = (envknit.load(f"{name}/main.py", env="legacy", worker=True) for name in "ab")
        assert (a.describe(), b.describe()) == ("a1", "b1") and a.os.getpid() != os.getpid()
        assert envknit.load("a/main.py", env="legacy", worker=True) is a
        assert envknit.load("a/main.py", env="default", worker=True).describe() == "a2"
        assert "lib" not in sys.modules and type(sys.modules) is dict
    """)
