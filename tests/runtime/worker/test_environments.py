"""Which Python and which packages a worker gets."""

import os
from pathlib import Path

import pytest
from support.platforms import EXTENSION
from support.pythons import RUNTIME, find_python
from support.synthetic import World, install, write_files

PROBE = """
    import importlib.metadata, importlib.util, sys
    __version__ = "@VERSION@"
    python = "%d.%d" % sys.version_info[:2]

    def sees(*names):
        return [name for name in names if importlib.util.find_spec(name)]

    def distributions():
        return sorted(each.metadata["Name"] for each in importlib.metadata.distributions())

    def version_of(name):
        return importlib.import_module(name).__version__
"""


def need(version):
    return find_python(version) or pytest.skip(f"CPython {version} is not installed")


@pytest.fixture
def world(tmp_path):
    """One host is enough here: these tests are about the worker's side."""
    return World(tmp_path, need("3.13"))


def probe(world, version="1.0", **options):
    return world.build("probe", version, {"probe/__init__.py": PROBE}, **options)


@pytest.mark.parametrize("linked", [True, False], ids=["view", "builds"])
def test_a_worker_sees_its_dependencies_and_nothing_of_the_host(world, tmp_path, linked):
    app = probe(world, requires=["dep", 'optional; extra == "more"']).locked(dependencies=["dep"])
    legacy = [world.build("dep", "1.0"), world.build("optional", "1.0"), app]
    legacy.append(world.build("stranger", "1.0"))
    default = [world.build("dep", "2.0"), world.build("hosts", "1.0")]
    world.lock(default=default, legacy=legacy)
    if linked:
        world.view("legacy", legacy)
    world.enter("default", default)
    write_files(tmp_path, {"path/on_path.py": "", "project/beside.py": ""})
    world.run(
        """
        import envknit, hosts, on_path, beside
        names = "dep", "optional", "stranger", "hosts", "on_path", "beside", "lane"
        with envknit.worker("probe", "1.0") as probe:
            assert probe.sees(*names) == ["dep", "optional"]
            assert probe.distributions() == ["dep", "optional", "probe"]
            assert probe.version_of("dep") == "1.0"
        with envknit.worker("probe", "1.0", env="legacy") as probe:
            assert probe.sees(*names) == ["dep", "optional", "stranger"]
        """,
        PYTHONPATH=f"{RUNTIME}{os.pathsep}{tmp_path / 'path'}",
    )


@pytest.mark.parametrize("linked", [True, False], ids=["view", "builds"])
def test_pth_files_run_and_wheels_share_folders(world, linked):
    files = {"probe/extra.py": "x = 1", "a.pth": "more", "more/by_pth.py": ""}
    backport = {"colorsys.py": "raise ImportError"}
    builds = [probe(world, requires=["addon", "backport"]), world.build("addon", "1", files)]
    builds.append(world.build("backport", "1", backport))
    world.lock(default=builds)
    if linked:
        world.view("default", builds)
    world.run("""
        import envknit
        with envknit.worker("probe", "1.0") as probe:
            assert probe.extra.x == 1
            assert probe.sees("by_pth")
            child = [probe.sys.executable, "-c", "import probe"]
            assert probe.importlib.import_module("subprocess").call(child) == 0
            assert probe.importlib.import_module("colorsys").ONE_THIRD
    """)


@pytest.mark.parametrize("linked", [True, False], ids=["view", "builds"])
def test_a_workers_children_get_its_versions(tmp_path, python, linked):
    world = World(tmp_path, python)
    source = """
        import subprocess, sys
        def children():
            code = ["-c", "import dep; print(dep.__version__)"]
            for flags in [], subprocess._args_from_interpreter_flags():
                yield subprocess.check_output([sys.executable, *flags, *code], text=True)
    """
    legacy = [world.build("pool", "1", {"pool.py": source}, requires=["dep"])]
    legacy.append(world.build("dep", "1"))
    default = [world.build("dep", "2")]
    world.lock(default=default, legacy=legacy)
    if linked:
        world.view("legacy", legacy)
    world.enter("default", default)
    # A real view drops the store's folders from the path as it starts.
    (site,) = Path(world.python.executable).parents[1].rglob("site-packages")
    write_files(
        site, {"0.pth": "import sys; sys.path[:] = [p for p in sys.path if 'any-' not in p]"}
    )
    world.run("""
        import envknit
        with envknit.worker("pool", "1") as pool:
            assert list(pool.children()) == ["1\\n", "1\\n"]
    """)


def test_loaded_code_finds_the_programs_modules_and_not_the_hosts_packages(tmp_path, python):
    world = World(tmp_path, python)
    mapping = f"MAPPING = {{'mine': {str(tmp_path / 'checkout' / 'mine')!r}}}"
    files = {"mine.pth": "import __editable___mine", "__editable___mine.py": mapping}
    default = [world.build("hosts", "1"), world.build("mine", "1", files, origin="editable:x")]
    world.lock(default=default, legacy=[world.build("dep", "1")])
    world.enter("default", default)
    install(tmp_path / "target", "stranger", "1", {"stranger.py": ""})
    write_files(tmp_path, {"src/api.py": "", "src/dep.py": "", "checkout/mine/__init__.py": ""})
    write_files(world.project, {"plugins/task.py": PROBE})
    world.run("""
        import envknit, hosts, sys
        sys.path[:0] = ["../src", "../target"]
        sys.modules["__main__"].__file__ = hosts.__file__
        task = envknit.load("plugins/task.py", env="legacy", worker=True)
        assert task.sees("api", "mine", "hosts", "stranger") == ["api", "mine"]
        assert task.version_of("dep") == "1"
    """)


@pytest.mark.parametrize("version", ["3.8", "3.10"])
def test_a_worker_runs_on_its_environments_python(world, version):
    abi = "cp" + version.replace(".", "")
    source = Path(__file__).with_name("library").joinpath("sample.py").read_text()
    sample = world.build("sample", "1.0", {"sample.py": source}, tag=f"{abi}-{abi}-any")
    world.lock({"old": f"=={version}.*"}, old=[sample])
    refused = world.attempt("import envknit; envknit.worker('sample', '1.0')")
    assert "hint: run `envknit install --env old`" in refused.stderr
    world.view("old", [sample], need(version))
    output = world.run("""
        import datetime, pathlib, envknit
        with envknit.worker("sample", "1.0") as sample:
            print(sample.evaluate("'%d.%d' % sys.version_info[:2]"))
            values = [pathlib.Path("a"), datetime.datetime.now(), bytes(1 << 20)]
            assert sample.call(sample.echo, values) == sample.call(lambda: values) == values
            assert envknit.fetch(sample.Point(1, 2)) == {"x": 1, "y": 2}
            assert sample.evaluate("str(error)", error=ExceptionGroup("new", [KeyError()]))
            try:
                sample.evaluate("fail(LibraryError(7, detail=''))")
            except sample.LibraryError as error:
                print(error.code)
    """)
    assert output == f"{version}\n7\n"


def test_a_view_older_than_the_lock_lends_only_its_python(world):
    app, old, new = (
        probe(world, requires=["dep"]),
        world.build("dep", "1"),
        world.build("dep", "2"),
    )
    world.view("default", [app, old], need("3.10"))
    code = """
        import envknit
        with envknit.worker("probe", "1.0") as probe:
            print(probe.python, probe.version_of("dep"))
    """
    world.lock(default=[app, new])
    assert world.run(code) == "3.10 2\n"
    world.lock({"default": ">=3.12"}, default=[app, new])
    assert world.run(code) == "3.13 2\n"


def test_names_of_distributions_modules_and_submodules(world):
    files = {"inner/__init__.py": "", "inner/sub.py": "x = 1", "inner/broken.py": "import absent"}
    world.lock(default=[world.build("Outer-Name", "1.0", files)])
    world.run("""
        import envknit
        for name in ("Outer_Name", "inner", "inner.sub"):
            with envknit.worker(name, "1.0") as module:
                assert module.__name__ == name.replace("Outer_Name", "inner")
        assert len(envknit.ProcessPool().pids()) == 1
        try:
            envknit.worker("inner", "1.0").__enter__().broken
        except ModuleNotFoundError as error:
            assert error.name == "absent"
        else:
            raise AssertionError
    """)
    unknown = world.attempt("import envknit; envknit.worker('inner', '9')")
    assert "known versions: 1.0 (default)" in unknown.stderr


@pytest.mark.parametrize("known_by", ["lock", "view"])
def test_install_path_in_the_store_brings_its_dependencies(world, known_by):
    builds = [probe(world, requires=["dep"]), world.build("dep", "1.0")]
    world.lock(default=builds) if known_by == "lock" else world.view("default", builds)
    output = world.run(f"""
        import envknit
        with envknit.worker("probe", "1.0", install_path={str(builds[0].folder.parent)!r}) as probe:
            print(probe.version_of("dep"))
    """)
    assert output == "1.0\n"


def test_install_path_as_a_plain_folder(world, tmp_path):
    folder = tmp_path / "it's a földer"
    install(folder, "Probe-Dist", "1.0", {"probe/__init__.py": PROBE})
    install(folder, "dep", "3", {"dep.py": "__version__ = '3'"})
    result = world.attempt(f"""
        import envknit
        with envknit.worker("probe-dist", "2.0", install_path={str(folder)!r}) as probe:
            print(probe.version_of("dep"))
    """)
    assert result.stdout == "3\n"
    assert "scenario.py:3: RuntimeWarning: install_path holds probe-dist 1.0, not 2.0" in (
        result.stderr
    )


def test_a_bundled_dependency_gives_way_to_the_locked_one(world, tmp_path):
    install(tmp_path / "a", "probe", "1.0", {"probe/__init__.py": PROBE}, ["dep"])
    install(tmp_path / "a", "dep", "2", {"dep.py": "__version__ = '2'"})
    install(tmp_path / "b", "dep", "1", {"dep.py": "__version__ = '1'"})
    world.lock_path.write_text(
        "packages:\n"
        "- {name: probe, version: '1.0', install_path: ../a}\n"
        "- {name: dep, version: '1', install_path: ../b}\n"
    )
    code = "import envknit; print(envknit.worker('probe', '1.0').__enter__().version_of('dep'))"
    assert world.run(code) == "1\n"


def test_auto_worker_gives_a_proxy_only_for_a_native_package(world):
    native = world.build(
        "native", "1.0", {"native/__init__.py": "x = 1", f"native/_c{EXTENSION}": b""}
    )
    world.lock(default=[native, world.build("pure", "1.0")])
    world.run("""
        import types, envknit
        with envknit.use("pure", "1.0", auto_worker=True) as module:
            assert type(module) is types.ModuleType
        context = envknit.use("native", "1.0", auto_worker=True)
        assert isinstance(context, envknit.WorkerContext)
        with context as module:
            assert isinstance(module, envknit.ModuleProxy) and module.x == 1
    """)
