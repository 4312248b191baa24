"""What a process works out from a lock is kept in the store, and is never used once it is stale."""

import shutil
import time

import pytest
from support.library import Library
from support.synthetic import write_files

REPORT = """
    with use(env="legacy"):
        import lib
    print(*lib.late(), "read" if "envknit._formats.lock" in sys.modules else "kept")
"""


def start(library: Library) -> None:
    """Leave a snapshot. Files that have only just changed are not trusted for one."""
    library.run("", configure=False)
    time.sleep(0.05)
    assert report(library) == "1 read"


def report(library: Library, code: str = REPORT) -> str:
    return library.run_unchanged(code).strip()


def test_the_second_process_does_not_read_the_lock(library: Library) -> None:
    start(library)
    assert report(library) == "1 kept"
    report(
        library,
        """
        new, old = (envknit.import_version("lib", version) for version in "21")
        assert "json" not in sys.modules
        envknit.set_default("dep", "1")
        envknit.configure_from_lock("envknit.lock.yaml")
        import dep
        assert dep is old.dep and envknit.import_version("lib", "2") is new
        assert envknit.VersionRegistry().get_registered_versions("lib") == ["2", "1"]
        """,
    )


def test_a_changed_lock_is_read_again(library: Library) -> None:
    start(library)
    library.environments["legacy"] = library.environments["default"]
    assert library.run(REPORT, configure=False) == "2 read\n"


def test_a_build_that_goes_or_comes_is_noticed(library: Library) -> None:
    start(library)
    build = library.environments["legacy"][-1].folder
    aside = shutil.move(build, library.world.home / "aside")
    time.sleep(0.05)
    missing = "with raises(ImportError, 'envknit install'):\n    use(env='legacy')"
    report(library, missing), report(library, missing)
    shutil.move(aside, build)
    assert report(library) == "1 read"


def test_an_editable_projects_new_module_is_noticed(library: Library) -> None:
    world = library.world
    source = world.home.parent / "source"
    write_files(source, {"first.py": ""})
    built = world.build(
        "mine", "1", {"mine.pth": str(source)}, origin=f"editable:{source.as_posix()}"
    )
    library.add(legacy=[built.locked(path=str(source), editable=True)])
    start(library)
    write_files(source, {"second.py": ""})
    report(library, "with use(env='legacy'):\n    import first, second")


def test_a_module_beside_the_script_still_comes_first(library: Library) -> None:
    library.add(legacy=[library.world.build("helpers", "1", {"helpers.py": "WHOSE = 'package'"})])
    start(library)
    library.write({"helpers.py": "WHOSE = 'program'"})
    assert report(library, "envknit.enable()\nimport helpers\nprint(helpers.WHOSE)") == "program"


@pytest.mark.parametrize("damage", ["cut", "garbage", "unwritable"])
def test_a_snapshot_is_optional(library: Library, damage: str) -> None:
    start(library)
    (snapshot,) = (library.world.home / "cache").glob("*/*")
    content = snapshot.read_bytes()
    snapshot.write_bytes(content[:-1] if damage == "cut" else content[::-1])
    if damage == "unwritable":
        shutil.rmtree(snapshot.parent)
        snapshot.parent.write_text("a file, where even root cannot make a folder")
    assert report(library) == "1 read"
