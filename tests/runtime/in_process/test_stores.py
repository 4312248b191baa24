"""Which lock, entries and builds the runtime chooses."""

import json
import os
from pathlib import Path

import pytest
import yaml
from support.library import DEP, PRELUDE, Library
from support.platforms import EXTENSION_OF_3_9, IS_WINDOWS
from support.pythons import RUNTIME
from support.synthetic import World, install, write_files


def version_in(world: World, name: str, version: str, attribute: str = "__version__") -> str:
    code = f"import envknit; print(envknit.import_version({name!r}, {version!r}).{attribute})"
    return world.run(code).strip()


def test_the_running_environment_gives_the_defaults(world: World) -> None:
    library = Library(world, in_view=False)
    extra = world.build("extra", "1", {"extra.py": "import dep"}, requires=["dep"])
    world.enter("legacy", [*library.environments["legacy"], extra])
    scenario = """
        with use("lib", "2"):
            import lib as new, extra
        import lib
        assert (lib.late(), new.late(), extra.dep) == ({"1"}, {"2"}, lib.dep)
    """
    library.run(scenario, configure=False)
    del world.environ["ENVKNIT_ENV"], world.environ["ENVKNIT_LOCK"]
    library.run(scenario)


def test_another_interpreter_on_pythonpath(world: World) -> None:
    library = Library(world, in_view=False)
    folders = [str(built.folder) for built in library.environments["legacy"]]
    library.run(
        """
        import lib
        with use("lib", "1"):
            assert importlib.import_module("lib") is lib and type(sys.modules) is dict
        assert envknit.import_version("lib", "2").late() == {"2"} and lib.late() == {"1"}
        """,
        configure=False,
        PYTHONPATH=os.pathsep.join([*folders, str(RUNTIME)]),
        ENVKNIT_ENV="legacy",
        ENVKNIT_LOCK=str(world.lock_path),
    )


def test_a_hosts_copy_gives_way_to_the_lock(world: World, tmp_path: Path) -> None:
    late = "def later():\n    from dep import late\n    return late.V"
    install(tmp_path / "host", "dep", "9", DEP | {"dep/__init__.py": late})
    Library(world, in_view=False).run(
        """
        import dep as host
        envknit.configure_from_lock("envknit.lock.yaml")
        import lib, dep
        assert (dep.__version__, lib.late(), host.later()) == ("2", {"2"}, "9")
        assert envknit.version_of(host) is None
        """,
        configure=False,
        PYTHONPATH=os.pathsep.join([str(tmp_path / "host"), str(RUNTIME)]),
    )


def test_a_missing_default_is_not_replaced_by_another_version(world: World) -> None:
    gone = world.build("py-thing", "2", {"thing.py": ""})
    world.lock(legacy=[world.build("py-thing", "1", {"thing.py": ""})], default=[gone])
    (gone.folder / ".envknit" / "build.json").unlink()
    result = world.attempt("import envknit; envknit.enable(); import thing")
    assert "envknit install --env default" in result.stderr


def test_no_dev_keeps_dev_packages_hidden(world: World) -> None:
    tool, linter = (world.build(name, "1").locked(dev=True) for name in ("tool", "linter"))
    world.lock(default=[tool, linter])
    world.enter("default", [tool])
    scenario = """
assert envknit.configure_from_lock("envknit.lock.yaml") == 1
with use(env="default"), raises(ImportError):
    import tool
    print("tool")
    import linter
with raises(ImportError, "--no-dev"):
    use("linter", "1")
"""
    assert world.run(PRELUDE + scenario, ENVKNIT_NO_DEV="1") == "tool\n"


def test_markers_fork_entries_and_edges(world: World) -> None:
    here = f'python_version == "{world.python.version}"'
    elsewhere = here.replace("==", "!=")
    requires = ["dep[x]>=1; extra == 'more'", f"unused; {elsewhere}", "absent"]
    app = world.build("app", "1", {"app.py": "import dep"}, requires=requires)
    deps = [world.build("dep", v).locked(marker=m) for v, m in (("1", elsewhere), ("2", here))]
    world.lock(default=[app, *deps], other=[app, deps[1], world.build("unused", "1")])
    world.run("""
        from envknit import import_version
        app = import_version("app", "1")
        assert app.dep.__version__ == "2" and import_version("app", "1", env="other") is app
    """)


def test_a_build_must_match_the_artifacts_and_the_interpreter(world: World) -> None:
    abi = "cp" + world.python.version.replace(".", "")
    tags = {"wrong": "cp39-cp39-any", "right": f"{abi}-{abi}-any", "alien": f"{abi}-{abi}-vms_vax"}
    builds = [world.build("lib", "1", {"lib.py": f"V = {k!r}"}, tag=t) for k, t in tags.items()]
    world.build("lib", "1", {"lib.py": "V = 'fork'"})
    artifacts = {k: v for built in builds for k, v in dict(built.entry["artifacts"]).items()}
    world.lock(default=[builds[0].locked(artifacts=artifacts)])
    assert version_in(world, "lib", "1", "V") == "right"


def test_an_environment_locked_for_another_python(world: World) -> None:
    files = {"lib/__init__.py": "from .fast import V", "lib/fast.py": "V = 'twin'"}
    files |= {f"lib/{name}{EXTENSION_OF_3_9}": "" for name in ("fast", "only")}
    lib = world.build("lib", "1", files, tag="cp39-cp39-linux_x86_64")
    app = world.build(
        "app", "1", {"app.py": "import lib"}, requires=["lib; python_version < '3.10'"]
    )
    world.lock({"old": "==3.9.*"}, old=[app, lib.locked(marker="python_version == '3.9'")])
    scenario = """
assert envknit.import_version("app", "1").lib.V == "twin"
with raises(envknit.CExtensionError, "another Python", "worker('lib', '1')"):
    import lib.only
with raises(envknit.CExtensionError, "lib.only", "another Python"):
    use("lib", "1", native=True)
"""
    world.run(PRELUDE + scenario)


@pytest.mark.parametrize("kind", ["path", "finder"])
def test_editable_projects(world: World, kind: str) -> None:
    source = world.project / "plugin"
    write_files(source, {"src/plugin/__init__.py": "import dep"})
    files = {"plugin.pth": str(source / "src")}
    if kind == "finder":
        package = str(source / "src" / "plugin")
        files = {
            "__editable__.plugin.pth": "import __editable___plugin_finder; pass",
            "__editable___plugin_finder.py": f"MAPPING: dict = {{'plugin': {package!r}}}",
        }
    plugin = world.build(
        "plugin", "1", files, requires=["dep"], origin=f"editable:{source.as_posix()}"
    )
    legacy = [plugin.locked(path="plugin", editable=True), world.build("dep", "1")]
    world.lock(default=[world.build("dep", "2")], legacy=legacy)
    assert version_in(world, "plugin", "1", "dep.__version__") == "1"


def test_the_linked_view_picks_among_builds_of_one_folder(world: World) -> None:
    origin = f"path:{world.project.as_posix()}/local"
    builds = [world.build("local", "1", {"local.py": f"V = {n}"}, origin=origin) for n in range(3)]
    world.lock(default=[builds[1].locked(path="./local")])
    world.view("default", [builds[1]])
    assert version_in(world, "local", "1", "V") == "1"


def test_store_dir(world: World, tmp_path: Path) -> None:
    world.lock(default=[world.build("lib", "1")])
    moved = (world.home / "packages").rename(tmp_path / "é moved")
    (world.home / "config.yaml").write_text(f"store_dir: {json.dumps(str(moved))}")
    assert version_in(world, "lib", "1") == "1"


@pytest.mark.parametrize("edges", [True, False])
def test_locks_and_folders_of_0x(world: World, tmp_path: Path, edges: bool) -> None:
    late = "def versions():\n    import dep, hidden\n    return dep.__version__, hidden.V"
    environments = {}
    for env, version in (("legacy", "1"), ("default", "2")):
        folder = tmp_path / "target" / version
        install(folder, "Lib", version, {"lib.py": late}, requires=["dep", "hidden"])
        install(folder, "hidden", version, {"hidden.py": "V = '@VERSION@'"})
        install(folder, "dep", "0", DEP)
        install(world.home / "packages" / "dep" / version, "dep", version, DEP)
        environments[env] = [
            {"name": "Lib", "version": version, "install_path": f"{folder}/", "sha256": "x"}
            | ({"dependencies": ["dep>=1,<3"]} if edges else {}),
            {"name": "dep", "version": version, "install_path": "/another/machine"},
        ]
    world.lock_path.write_text(yaml.safe_dump({"packages": [], "environments": environments}))
    world.run("""
        import envknit
        assert envknit.configure_from_lock("envknit.lock.yaml") == 4
        import lib
        old = envknit.import_version("lib", "1")
        assert (old.versions(), lib.versions()) == (("1", "1"), ("2", "2"))
    """)


def test_a_flat_0x_lock_finds_todays_builds(world: World) -> None:
    folder = world.build("lib", "1.10").folder.parent
    world.lock_path.write_text(f"packages:\n- name: lib\n  version: 1.10\n  install_path: {folder}")
    assert version_in(world, "lib", "1.10") == "1.10"


def test_registering_a_folder_without_a_lock(world: World, tmp_path: Path) -> None:
    for version in "12":
        write_files(tmp_path / version, {"bare.py": f"V = {version}"})
    world.run(f"""
        import envknit
        registry = envknit.VersionRegistry()
        for version in "12":
            registry.register_package("bare", version, "{tmp_path.as_posix()}/" + version)
        assert registry.get_registered_versions("Bare") == ["1", "2"]
        assert registry.get_package_path("bare", "2").name == "2"
        assert [envknit.import_version("bare", version).V for version in "21"] == [2, 1]
    """)


def test_the_lock_is_found_from_a_subfolder(world: World, tmp_path: Path) -> None:
    world.lock(default=[world.build("lib", "1")])
    (below := world.project / "a" / "b").mkdir(parents=True)
    code = "import envknit; envknit.use('lib', '1')"
    assert world.python.run(code, cwd=below, env=world.environ).returncode == 0
    assert "configure_from_lock" in world.python.run(code, cwd=tmp_path, env=world.environ).stderr


@pytest.mark.skipif(
    IS_WINDOWS or os.geteuid() != 0, reason="only root can give a file to another user"
)
def test_a_planted_lock_is_refused(world: World) -> None:
    world.lock(default=[world.build("lib", "1")])
    os.chown(world.lock_path, 54321, -1)
    assert version_in(world, "lib", "1") == "1"
    world.project.chmod(0o1777)
    assert "another user" in world.attempt("import envknit; envknit.use('lib', '1')").stderr
    world.run("import envknit; envknit.configure_from_lock('envknit.lock.yaml'); import lib")
