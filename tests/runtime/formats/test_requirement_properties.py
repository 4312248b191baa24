"""Versions, markers and requirements against `packaging`."""

import random

import pytest
from envknit._catalog.interpreter import Interpreter
from envknit._formats.requirements import evaluate_marker, split_requirement
from envknit._formats.versions import compare, same_version
from packaging.markers import Marker, default_environment
from packaging.requirements import Requirement
from packaging.specifiers import InvalidSpecifier, Specifier
from packaging.tags import sys_tags
from packaging.utils import canonicalize_name
from packaging.version import Version

OPERATORS = ["==", "!=", "<", "<=", ">", ">=", "~=", "==="]
TEXTS = ["linux", "win32", "posix", "x86_64", "CPython", "", "a_B", "5.15.0-generic", "3.1 3.10"]


def version(rng: random.Random) -> str:
    parts = [rng.choice(["3", "3.0", "3.1", "3.10", "3.10.0", "3.10.1", "3.9", "1!3"])]
    for options in (["a1", "rc1", "-RC.2", "b"], [".post1", "-2"], [".dev0", ".dev1"], ["+x.1"]):
        parts += [rng.choice(options)] if rng.random() < 0.25 else []
    return "".join(parts)


def marker(rng: random.Random, depth: int = 0) -> str:
    if depth < 3 and rng.random() < 0.4:
        joined = f"{marker(rng, depth + 1)} {rng.choice(['and', 'or'])} {marker(rng, depth + 1)}"
        return rng.choice([joined, f"({joined})"])
    variable = rng.choice([*default_environment(), "python_version", "extra", "os.name"])
    literal = version(rng) + rng.choice(["", "", ".*"]) if rng.random() < 0.6 else rng.choice(TEXTS)
    sides = [variable, rng.choice(["'{}'", '"{}"']).format(literal)]
    left, right = sides[::-1] if rng.random() < 0.2 else sides
    operator = rng.choice([*OPERATORS, " in ", " not  in "])
    return rng.choice(["", " "]).join([left, operator, right])


def test_versions() -> None:
    rng = random.Random(1)
    for _ in range(10_000):
        left, right, operator = version(rng), version(rng), rng.choice(OPERATORS)
        assert same_version(left, right) == (Version(left) == Version(right))
        right += rng.choice(["", "", ".*"])
        try:
            expected = Specifier(operator + right).contains(left, prereleases=True)
        except InvalidSpecifier:
            expected = None
        assert compare(left, operator, right) == expected, (left, operator, right)


def test_markers() -> None:
    rng = random.Random(2)
    for _ in range(3000):
        text = marker(rng)
        values = {**default_environment(), "extra": "a-b", "python_full_version": version(rng)}
        try:
            expected = Marker(text).evaluate(values)
        except ValueError:
            with pytest.raises(ValueError, match="not valid"):
                evaluate_marker(text, values)
        else:
            assert evaluate_marker(text, values) == expected, text


@pytest.mark.parametrize(
    "text",
    [
        "",
        "os_name",
        "os_name = 'a'",
        "(os_name == 'a'",
        "os_name == 'a' x",
        "(" * 999,
        "foo == 'a'",
    ],
    ids=lambda text: text[:20],
)
def test_malformed_markers_are_refused(text: str) -> None:
    with pytest.raises(ValueError, match="not valid"):
        Interpreter().matches(text or " ")


def test_requirements() -> None:
    rng = random.Random(3)
    for _ in range(500):
        text = rng.choice(["a", "Zope.Interface", "a_-b2"]) + rng.choice(["", "[x]", " [x, y]"])
        text += rng.choice(["", ">=1,<2", " (==1.*)", " @ file:///a;b.whl "])
        text += rng.choice(["", f"; {marker(rng)}"])
        name, found = split_requirement(text)
        expected = Requirement(text)
        assert name == canonicalize_name(expected.name)
        assert (found and Marker(found)) == expected.marker


def test_the_running_interpreter() -> None:
    python = Interpreter()
    for variable, value in default_environment().items():
        assert python.matches(f'{variable} == "{value}"')
    assert all(python.runs([str(tag)]) for tag in sys_tags())
    assert not python.runs(["py2-none-any", "cp39-cp39-any", "cp399-abi3-any", "py3-none-vms_vax"])
