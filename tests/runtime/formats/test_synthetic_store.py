"""The store that most tests write by hand is held to the one that the executable writes."""

import json
import zipfile

import pytest
import yaml
from support.pythons import VERSIONS, check, find_python
from support.real import Project
from support.synthetic import World

WHEEL = "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def pack(built, folder):
    """The wheel that a hand-made build stands for."""
    (info,) = built.folder.glob("*.dist-info")
    with zipfile.ZipFile(folder / f"{info.stem}-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{info.name}/WHEEL", WHEEL)
        for path in files_in(built.folder):
            if not path.startswith(".envknit"):
                wheel.write(built.folder / path, path)


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def assert_within(made_up, real):
    """Whatever the hand-made data says, the real data says too. It may say more."""
    if isinstance(made_up, dict):
        for key, value in made_up.items():
            assert_within(value, real[key])
    elif isinstance(made_up, list):
        for ours, theirs in zip(made_up, real, strict=True):
            assert_within(ours, theirs)
    else:
        assert made_up == real


def stored(world):
    """The lock, and the store's records and files, with hashes and the store's own path masked."""
    (link,) = world.home.glob("projects/v1/*/envs/default")
    view = json.loads((link / "envknit-view.json").read_text())
    builds = sorted(world.home.glob("packages/[a-z]*/*/*"))
    data = {
        "link": str(link),
        "view": view,
        "view_folder": str(link.resolve().parent),
        "linked": dict.fromkeys(files_in(link / view["site_packages"])),
        "records": [json.loads((build / ".envknit/build.json").read_text()) for build in builds],
        "files": [dict.fromkeys(files_in(build)) for build in builds],
        "lock": yaml.safe_load(world.lock_path.read_text()),
    }
    # The real path of a Python may differ from the one by which the tests found it.
    del view["python"]["executable"]
    text = json.dumps(data).replace("\\\\", "/").replace(world.home.as_posix(), "HOME")
    for record in data["records"]:
        digest = record["origin"].removeprefix("sha256:")
        text = text.replace(digest, record["name"]).replace(digest[:12], record["name"])
    return json.loads(text)


def test_the_hand_made_store_agrees_with_the_real_one(tmp_path, real_project):
    python = next(filter(None, map(find_python, VERSIONS)), None)
    if python is None:
        pytest.skip("no supported CPython is in pyenv or on PATH")
    world, wheels = World(tmp_path, python), tmp_path / "wheels"
    builds = [world.build("My.Lib", "1.0", requires=["zed"]), world.build("zed", "2.0")]
    world.lock({"default": f"=={python.version}.*"}, default=builds)
    world.view("default", builds)
    made_up = stored(world)

    wheels.mkdir()
    for built in builds:
        pack(built, wheels)
    world.lock_path.unlink()
    world.home = tmp_path / "real"
    config = {
        "no_index": True,
        "find_links": [str(wheels)],
        "environments": {"default": {"python_version": python.version, "packages": ["my-lib"]}},
    }
    (world.project / "envknit.yaml").write_text(json.dumps(config))
    check(Project(real_project.binary, world.home, world.project).envknit("install"))
    assert_within(made_up, stored(world))
