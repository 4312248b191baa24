"""A shared package that imports a contested one without depending on it."""

import pytest
from support.library import Library

SIEVE = {
    "sieve/__init__.py": """
        import soup
        class Match: ...
        def late():
            import soup
            return soup
        """,
}
SOUP = {"soup/__init__.py": "V = '@VERSION@'\nimport middle, sieve"}


@pytest.mark.parametrize("first", ["import soup", "import sieve", "pass"])
@pytest.mark.parametrize("order", ["12", "21"])
def test_a_dependency_imports_its_dependant(library: Library, first: str, order: str) -> None:
    build = library.world.build
    sieve = build("sieve", "1", SIEVE)
    middle = build("middle", "1", {"middle.py": "import sieve"}, requires=["sieve"])
    for env, version in (("legacy", "1"), ("default", "2")):
        library.add(**{env: [sieve, middle, build("soup", version, SOUP, requires=["middle"])]})
    library.run(f"""
        {first}
        soups = {{}}
        for version in "{order}" * 2:
            with use("soup", version):
                import soup, sieve
            assert soups.setdefault(version, soup) is soup and soup.V == version
            assert soup.sieve is sieve is soup.middle.sieve and sieve.soup is soup
        for soup in soups.values():
            assert soup.sieve.late() is soup
            assert envknit.version_of(soup.sieve.Match) == ("sieve", "1")
        import sieve
        assert sieve is soups["2"].sieve
    """)


@pytest.mark.parametrize("first", ["import plugin", "pass"])
def test_a_plugin_imports_its_host(library: Library, first: str) -> None:
    plugin = library.world.build(
        "plugin",
        "1",
        {"plugin.py": "from lib import greet"},
        entry_points="[plugins]\nplugin = plugin:greet\n",
    )
    library.add(default=[plugin], legacy=[plugin])
    library.run(f"""
        from importlib.metadata import entry_points
        {first}
        for env, version in (("legacy", "1"), ("default", "2")) * 2:
            assert envknit.import_version("plugin", "1", env=env).greet() == "hello " + version
            with use(env=env):
                (point,) = entry_points(group="plugins")
                assert point.load()() == "hello " + version
    """)


def test_a_package_that_only_offers_an_extra_stays_shared(library: Library) -> None:
    client = library.world.build(
        "client", "1", {"client.py": "import dep"}, requires=["dep; extra == 'cli'"]
    ).locked(dependencies=[])
    library.add(default=[client], legacy=[client])
    library.run("""
        import client
        assert envknit.import_version("client", "1", env="legacy") is client
    """)
