"""Tools that look modules up by name see the right version."""

import pytest
from support.library import Library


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


def test_forked_children_keep_routing(library: Library) -> None:
    library.run("""
        import multiprocessing
        old = envknit.import_version("lib", "1")
        context = multiprocessing.get_context("fork")
        child = context.Process(target=lambda: sys.exit(old.late() != {"1"}))
        child.start(), child.join()
        assert child.exitcode == 0
    """)


@pytest.mark.parametrize("method", ["fork", "spawn"])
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
