"""Folders that several distributions fill."""

import pytest
from support.library import Library

STYLES = {
    "implicit": {},
    "pkgutil": {
        "ns/__init__.py": "__path__ = __import__('pkgutil').extend_path(__path__, __name__)"
    },
    "empty": {"ns/__init__.py": ""},
}
PART = "V = '@VERSION@'\ndef me():\n    import ns.cloud.a\n    return ns.cloud.a.V"


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("first", ["import ns.cloud.a", "pass"])
def test_shared_folders(library: Library, style: str, first: str) -> None:
    build, init = library.world.build, STYLES[style]
    shared = build("ns-b", "1", init | {"ns/b.py": "class B: ..."})
    library.add(
        default=[
            build("ns-a", "2", init | {"ns/cloud/a/__init__.py": PART, "ns/new.py": ""}),
            shared,
        ],
        legacy=[
            build("ns-a", "1", init | {"ns/cloud/a/__init__.py": PART, "ns/old.py": ""}),
            shared,
        ],
    )
    library.run(f"""
        import pkgutil
        {first}
        seen = {{}}
        for version, mine, theirs in (("1", "old", "new"), ("2", "new", "old")) * 2:
            with use("ns.cloud.a", version):
                import ns.cloud.a, ns.b
                from ns.cloud import a
                from ns import b
                assert ns.cloud.a is a and a.V == version and ns.b is b
                importlib.import_module("ns." + mine)
                with raises(ImportError):
                    exec("from ns import " + theirs)
                listed = {{module.name for module in pkgutil.iter_modules(ns.__path__)}}
                assert listed - {{"cloud"}} == {{"b", mine}}, listed
                seen[version] = a, b
        assert seen["1"][1] is seen["2"][1]
        assert (seen["1"][0].me(), seen["2"][0].me(), ns.cloud.a.V) == ("1", "2", "2")
    """)


def test_a_package_that_became_a_namespace(library: Library) -> None:
    build, part = library.world.build, {"shape/part.py": "V = '@VERSION@'"}
    library.add(
        default=[build("shape", "2", part)],
        legacy=[build("shape", "1", part | {"shape/__init__.py": "REGULAR = True"})],
    )
    library.run("""
        for version in "2121":
            with use("shape", version):
                import shape.part
                assert shape.part.V == version and hasattr(shape, "REGULAR") == (version == "1")
    """)


def test_a_plugin_inside_another_distributions_package(library: Library) -> None:
    build = library.world.build
    core = build("core", "1", {"core/__init__.py": "REGULAR = True"})
    files = {"core/providers/web/__init__.py": "V = '@VERSION@'"}
    library.add(
        default=[core, build("web", "2", files, requires=["core"])],
        legacy=[core, build("web", "1", files, requires=["core"])],
    )
    library.run("""
        for version in "1212":
            with use("web", version):
                import core.providers.web
                assert core.REGULAR and core.providers.web.V == version
    """)
