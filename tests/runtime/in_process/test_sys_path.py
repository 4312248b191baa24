"""Packages that look for themselves on `sys.path`, and loaded code that adds folders to it."""

from support.library import Library

WALKER = """
    import os, sys
    def name_of(file):
        root = next(entry for entry in sys.path if file.startswith(os.path.join(entry, "checks")))
        return os.path.relpath(file, root).replace(os.sep, "/")
    def first(name):
        paths = (os.path.join(entry, name) for entry in sys.path)
        return open(next(filter(os.path.exists, paths))).read()
"""
CHECKS = {
    "checks/__init__.py": """
        import walker
        def find(): return walker.name_of(__file__), walker.first("checks/data.txt")
        """,
    "checks/data.txt": "@VERSION@",
}


def test_a_package_finds_itself_through_a_shared_helper(library: Library) -> None:
    build = library.world.build
    walker = build("walker", "1", {"walker.py": WALKER})
    for env, version in (("legacy", "1"), ("default", "2")):
        library.add(**{env: [walker, build("checks", version, CHECKS, requires=["walker"])]})
    library.run("""
        import importlib.metadata, walker
        before = sys.path[:]
        import checks
        assert checks.find() == ("checks/__init__.py", "2")
        with use("checks", "1"):
            import checks as old
            assert walker.first("checks/data.txt") == "1"
        assert old.find() == ("checks/__init__.py", "1") and checks.find()[1] == "2"
        assert sys.path == before and importlib.metadata.version("checks") == "2"
        envknit.disable()
        assert type(sys.path) is list and sys.path == before
    """)


def test_it_is_a_whole_list_and_keeps_no_folder_of_a_block(library: Library) -> None:
    library.run("""
        import copy, os, pickle
        path, before = sys.path, sys.path[:]
        with use("lib", "1"):
            import lib
            root = os.path.dirname(lib.__path__[0])
            seen = list(path)
            for view in path[:], path.copy(), [] + path, path + [], [*reversed(path)][::-1]:
                assert type(view) is list and view == seen == path
            assert root in path and len(path) == len(seen) and repr(path) == repr(seen)
            assert type(copy.copy(path)) is type(pickle.loads(pickle.dumps(path))) is list
            path.insert(path.index(root) + 1, "/after")
            path += ["/last"]
            assert path.pop() == "/last"
            del path[path.index("/after")]
            path[:] = ["/first", *seen]
            path.remove("/first")
            assert sys.path is path and path == seen
            sys.path = path[:]
        import dep
        assert dep.__version__ == "2" and sys.path == before
        with use("lib", "1"):
            assert root in sys.path
        sys.path.insert(0, root)
        import lib
        assert lib.__version__ == "2" and sys.path.pop(0) == root
    """)


def test_a_loop_over_it_goes_on_when_a_second_version_arrives(library: Library) -> None:
    library.run("""
        import os
        before, walked, waiting = sys.path[:], [], (entry for entry in sys.path)
        first = next(waiting)
        for entry in sys.path:
            walked.append(entry)
            with use("lib", "1"):
                import lib
        assert walked == before == [first, *waiting]
        with use("lib", "1"):
            assert os.path.dirname(lib.__path__[0]) in [entry for entry in sys.path]
    """)


ADDS = """
    import os, site, sys
    here = os.path.dirname(__file__)
    folder = os.path.normpath(os.path.join(here, {folder!r}))
    {add}
    import client
    def describe(): return client.NAME + client.lib.__version__
"""


def write_plugin(library: Library, name: str, add: str, folder: str = "lib") -> None:
    library.write(
        {
            f"plugins/{name}/main.py": ADDS.format(folder=folder, add=add),
            f"plugins/{name}/{folder}/client.py": f"import lib\nNAME = {name!r}",
        }
    )


def test_a_folder_that_loaded_code_adds_is_its_own(library: Library) -> None:
    write_plugin(library, "a", "sys.path.insert(0, folder)")
    write_plugin(library, "b", "if folder not in sys.path: sys.path.append(folder)", "../common")
    write_plugin(library, "c", "site.addsitedir(folder)")
    write_plugin(library, "d", "pass")
    library.write({"plugins/e/main.py": "import sys\nsys.path = ['far'] + sys.path\nimport away"})
    library.write({"far/away.py": "import lib", "plugins/f/main.py": "import away"})
    library.run("""
        import multiprocessing
        if __name__ == "__main__":
            for env, version in (("legacy", "1"), ("default", "2")):
                for name in "abcd":
                    sys.path += ["plugins/d/lib"] if name == "d" else []
                    plugin = envknit.load(f"plugins/{name}/main.py", env=env)
                    assert plugin.describe() == name + version, (name, plugin.describe())
            assert envknit.load("plugins/e/main.py", env="legacy").away.lib.__version__ == "1"
            assert envknit.load("plugins/f/main.py", env="legacy").away.lib.__version__ == "1"
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                assert pool.apply(envknit.load("plugins/b/main.py", env="legacy").describe) == "b1"
    """)


def test_what_loaded_code_bundles_and_what_stays_the_hosts(library: Library) -> None:
    main = """
        import os, sys
        here = os.path.dirname(__file__)
        sys.path[:0] = [os.path.join(here, "vendor"), os.path.abspath("src"), "plugin/more.zip"]
        sys.path.append(os.path.join(here, "late"))
        import api, bundled, common, dep, zipped
        listed = sys.modules.copy()["dep"]
    """
    files = {"main.py": main, "vendor/bundled-1.dist-info/METADATA": "", "late/common.py": "1 / 0"}
    files |= {"vendor/bundled.py": "import lib", "vendor/dep.py": "__version__ = 'bundled'"}
    library.write({f"plugin/{name}": text for name, text in files.items()})
    library.write({"src/api.py": "import lib"})
    library.run("""
        import os, zipfile
        with zipfile.ZipFile("plugin/more.zip", "w") as archive:
            archive.writestr("zipped.py", "import lib")
        sys.path.append(os.path.abspath("src"))
        plugin = envknit.load("plugin/main.py", env="legacy")
        assert plugin.bundled.__name__ == "bundled"
        assert plugin.bundled.lib.__version__ == plugin.zipped.lib.__version__ == "1"
        assert plugin.dep.__version__ == "bundled" and plugin.listed is plugin.dep
        import api, dep
        assert plugin.api is api and api.lib.__version__ == dep.__version__ == "2"
    """)
