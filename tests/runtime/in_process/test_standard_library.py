"""Tools that look modules up by name see the right version."""

import pytest
from support.library import Library
from support.platforms import needs_posix


def test_pickle_and_dataclasses(library: Library) -> None:
    library.run("""
        import copy, dataclasses, pickle
        for version in "1212":
            with use("lib", version):
                from lib.models import Colour, Node
                node = Node([Node([])])
                for loads, dumps in ((pickle.loads, pickle.dumps), (pickle._loads, pickle._dumps)):
                    assert loads(dumps([node, Colour.RED])) == [node, Colour(version)]
                assert dataclasses.replace(copy.deepcopy(node)) == node
        with raises(pickle.PicklingError):
            pickle.dumps(envknit.import_version("lib", "1").Node([]))
    """)


def test_type_hints_and_source_follow_the_object(library: Library) -> None:
    library.run("""
        import inspect, typing
        modules = {v: envknit.import_version("lib", v).models for v in "21"}
        for block in (contextlib.nullcontext(), use("lib", "1"), use("lib", "2")):
            for version, models in modules.items():
                with block:
                    Node = models.Node
                    hints = {"children": typing.List[Node], "parent": typing.Optional[Node]}
                    assert typing.get_type_hints(Node) == hints
                    assert typing.get_type_hints(models.walk)["nodes"] == typing.List[Node]
                    assert f"node of {version}" in inspect.getsource(Node)
                    assert inspect.getmodule(models.walk) is models
    """)


def test_type_hints_when_typing_is_imported_late(library: Library) -> None:
    library.run("""
        with use("lib", "1"):
            assert "typing" not in sys.modules
            from lib import models as old
        from lib import models as new
        import typing
        for models in (new, old, new):
            assert typing.get_type_hints(models.walk)["nodes"].__args__ == (models.Node,)
    """)


def test_metadata_resources_and_pkgutil(library: Library) -> None:
    source = (
        "import importlib.metadata as m\ndef versions(): return m.version('asks'), m.version('dep')"
    )
    library.add(legacy=[library.world.build("asks", "1", {"asks.py": source}, requires=["dep"])])
    library.run("""
        import pkgutil
        from importlib import metadata, resources
        for version in "1212":
            with use("lib", version):
                import lib.loose.part
                assert metadata.version("LIB") == metadata.version("dep") == version
                (plugin,) = metadata.entry_points(group="lib.plugins")
                assert (plugin.name, plugin.load()()) == (f"from_{version}", f"hello {version}")
                found = [d.version for d in metadata.distributions() if d.name == "lib"]
                assert found == [version]
                assert resources.files("lib").joinpath("data.txt").read_text() == f"data {version}"
                assert pkgutil.get_data("lib", "data.txt") == f"data {version}".encode()
                names = {module.name for module in pkgutil.walk_packages(lib.__path__, "lib.")}
                assert {n for n in names if "only" in n} == {f"lib.only_{version}"}
                assert version in resources.files("lib.loose").joinpath("part.py").read_text()
        with use(env="legacy"):
            assert "asks" in {module.name for module in pkgutil.iter_modules()}
        import asks
        assert metadata.version("lib") == "2" and asks.versions() == ("1", "1")
    """)


def test_mock_patch_and_reload(library: Library) -> None:
    library.run("""
        from unittest import mock
        import lib as new
        with use("lib", "1"):
            import lib as old
            with mock.patch("lib.greet", lambda: "patched"):
                assert (old.greet(), new.greet()) == ("patched", "hello 2")
            before = dict(sys.modules)
            with mock.patch.dict(sys.modules, {"dep": "fake"}):
                import dep, lib.spare
                assert dep == "fake"
                with use("lib", "2"):
                    assert sys.modules["dep"] is new.dep
            assert sys.modules == before and sys.modules["dep"] is old.dep
            assert importlib.reload(old) is old and old.late() == {"1"}
        with mock.patch.dict(sys.modules, {"lib": None}):
            with raises(ImportError):
                import lib
            assert envknit.import_version("lib", "1") is old
        assert sys.modules["lib"] is new
    """)


def test_sys_modules_is_a_whole_mapping(library: Library) -> None:
    library.run("""
        import copy, lib.only_2
        with use("lib", "1"):
            import lib.only_1
            modules = sys.modules
            views = [dict(modules), {**modules}, modules.copy(), copy.copy(modules), modules | {}]
            views += [dict(modules.items()), dict(zip(modules.keys(), modules.values()))]
            for view in views:
                assert type(view) is dict and view == views[0] and len(view) == len(modules)
                assert view["lib"] is lib and "lib.only_2" not in view
            assert list(reversed(modules)) == list(modules)[::-1]
            assert modules.setdefault("lib", None) is modules.pop("lib") is lib
            assert modules.get("lib") is modules.get(1) is modules.pop("lib", None) is None
            modules |= {"lib": lib}
            del modules["lib.only_1"]
        assert sys.modules["lib"].__version__ == "2" and "lib.only_2" in sys.modules
    """)


@needs_posix
def test_forked_children_keep_routing(library: Library) -> None:
    library.run("""
        import multiprocessing
        old = envknit.import_version("lib", "1")
        context = multiprocessing.get_context("fork")
        child = context.Process(target=lambda: sys.exit(old.late() != {"1"}))
        child.start(), child.join()
        assert child.exitcode == 0
    """)


@pytest.mark.parametrize("method", [pytest.param("fork", marks=needs_posix), "spawn"])
def test_process_pools_belong_to_their_creator(library: Library, method: str) -> None:
    source = f"""
        import multiprocessing, lib
        from concurrent.futures import ProcessPoolExecutor
        context = multiprocessing.get_context("{method}")
        def greet():
            with ProcessPoolExecutor(1, context) as pool:
                return pool.submit(lib.greet).result(60)
    """
    library.add(
        legacy=[library.world.build("pooled", "1", {"pooled.py": source}, requires=["lib"])]
    )
    library.run("""
        import lib as new
        if __name__ == "__main__":
            import pooled
            assert pooled.greet() == "hello 1"
            with use("lib", "1"), pooled.context.Pool(1) as pool:
                from lib import Node, greet
                assert pool.apply_async(greet).get(60) == "hello 1"
                assert pool.apply_async(Node, [[]]).get(60) == Node([])
    """)


def test_a_finder_put_ahead_of_ours_does_not_take_over(library: Library) -> None:
    library.run("""
        from importlib.machinery import PathFinder
        with use("lib", "1"):
            sys.meta_path.insert(0, type("Greedy", (PathFinder,), {}))
            import lib
        assert lib.__version__ == "1"
    """)


def test_a_lazy_module_belongs_to_the_block_of_its_import(library: Library) -> None:
    library.write({"mine.py": "import lib"})
    library.run("""
        import importlib.util as util, lib as new

        def lazily(name):
            spec = util.find_spec(name)
            spec.loader = util.LazyLoader(spec.loader)
            module = sys.modules[name] = util.module_from_spec(spec)
            spec.loader.exec_module(module)
            return module

        with use("lib", "1"):
            old, mine = lazily("lib"), lazily("mine")
        assert old.late() == {"1"} and mine.lib is old and sys.modules["lib"] is new
    """)


def test_a_tool_that_walks_the_modules_reaches_every_version(library: Library) -> None:
    library.run("""
        import lib as new
        old = envknit.import_version("lib", "1")
        for block in (contextlib.nullcontext(), use("lib", "1")):
            with block:
                by_name = [sys.modules[name] for name in sys.modules]
                assert by_name == list(sys.modules.values())
                assert [by_name.count(module) for module in (old, new, old.dep)] == [1, 1, 1]
        for name in [name for name in sys.modules if name.startswith("lib")]:
            if name.partition(".")[0] == "lib":
                del sys.modules[name]
        assert "lib" not in sys.modules and envknit.import_version("lib", "1") is old
    """)


def test_a_patch_that_misses_a_loaded_version_warns(library: Library) -> None:
    source = """
        from unittest import mock
        def activate():
            with mock.patch("lib.greet"):
                pass
    """
    tool = library.world.build("faker", "1", {"faker.py": source}, requires=["lib"])
    library.add(default=[tool])
    library.write({"client.py": "import lib"})
    library.write({"checks.py": "import faker, lib\ndef test(): faker.activate()"})
    library.run("""
        from unittest import mock
        import faker, lib
        with use("dep", "1"):
            pass
        with mock.patch("lib.greet"):
            old = envknit.import_version("lib", "1")
        with mock.patch.object(lib, "greet"), mock.patch("common.Base"):
            pass
        with mock.patch("client.lib.greet"), mock.patch.multiple("client.lib", greet=None):
            pass
        with use("lib", "2"), mock.patch("lib.greet"):
            faker.activate()
        with warns("patches lib 2", "not lib 1", "use('lib', '1')", source="by name"):
            with mock.patch("lib.greet"):  # by name
                assert old.greet() == "hello 1"

        @mock.patch("lib.greet")
        def test(greet): ...

        with warns("patches lib 2", source="@mock.patch"):
            test()
        with warns("patches lib 2", "not lib 1", file="checks.py", source="faker.activate"):
            importlib.import_module("checks").test()
        with warns("patches lib 2", "not lib 1", "faker", "'legacy'", source="faker.activate"):
            with use("lib", "1"):
                faker.activate()
    """)
