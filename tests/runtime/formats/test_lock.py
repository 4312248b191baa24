"""Locks as people and programs really write them."""

import codecs
from pathlib import Path

import pytest
import yaml
from envknit import LockError, SchemaVersionError
from envknit._formats.lock import MAX_BYTES, read_lock

TEXT = """\
# Généré à la main
schema_version: 1.0
lock_generated_at: 2026-03-02T09:15:00+00:00
packages:
environments:
  default:
  - name: Zope.Interface  # naïve
    version: 1.10
    dev: true
    dependencies:
    - httpcore[http2]>=1,<2
    - "pysocks; extra == 'socks'"
"""
WRITINGS = {
    "plain": TEXT.encode(),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "bom": codecs.BOM_UTF8 + TEXT.encode(),
    "utf-16": TEXT.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "code page": TEXT.encode("cp1252"),
    "document markers": f"%YAML 1.2\n---\n{TEXT}...\n".encode(),
    "flow": yaml.dump(yaml.load(TEXT, yaml.BaseLoader), default_flow_style=True, width=20).encode(),
    "anchors": b"x: &all\n"
    + TEXT.partition("default:\n")[2].encode()
    + b"environments: {default: *all}",
}


def read(folder: Path, content: str | bytes):
    path = folder / "envknit.lock.yaml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_lock(path)


@pytest.mark.parametrize("writing", WRITINGS)
def test_every_writing_reads_the_same(tmp_path: Path, writing: str) -> None:
    (entry,) = read(tmp_path, WRITINGS[writing]).environments["default"]
    assert (entry.name, entry.version, entry.dev) == ("zope-interface", "1.10", True)
    assert entry.dependencies == [("httpcore", None), ("pysocks", "extra == 'socks'")]


BOMB = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("environments:\n\tdefault: []", 2, "tab"),
        ("packages:\n- name: a\n  version: '1'\n  name: b\n", 4, "duplicate key 'name'"),
        ("a: bb\nc: dd\na: ee\nf: gg", 3, "duplicate key 'a'"),
        ("a: {b: 1,\n  b: 2}", 2, "duplicate key 'b'"),
        ("a: 1\n<<<<<<< HEAD\nb: 1\n=======\nb: 2\n>>>>>>> topic\n", 2, "merge-conflict"),
        ("a: 1\nb: 'open\n", 2, "never closed"),
        ("a:\n    b: 1\n  c: 2", 3, "indentation"),
        ("a: &x {b: 1}\nc:\n  <<: *x", 3, "merge key"),
        ("a: &x [*x]", 1, "alias"),
        ("a: !!python/object/apply:os.getcwd []", 1, "tag"),
        ("a: 1\n---\nb: 2", 2, "second document"),
        ("a: " + "[" * 100_000, 1, "nesting deeper than 64"),
        ("- " * 65 + "a", 1, "nesting deeper than 64"),
        (BOMB, 7, "aliases expand"),
        (b"a: 1\nb: caf\xe9", 2, "not UTF-8"),
        ("", 1, "not a lock"),
        ("packages:\n- name: a", 2, "`version`"),
        ("packages: [a]", 1, "not a package"),
        ("environments: [a]", 1, "must be a mapping"),
        ("packages:\n- {name: ../../etc, version: '1'}", 2, "not a package name"),
        ("packages:\n- {name: a, version: ..}", 2, "not a version"),
        ("packages:\n- {name: a, version: 1/../../b}", 2, "not a version"),
        ("packages:\n- {name: a, version: /etc}", 2, "not a version"),
        ("packages:\n- {name: a, version: '1', dependencies: [--index-url]}", 2, "requirement"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_refusals_name_cause_and_line(tmp_path: Path, content: str, line: int, cause: str) -> None:
    with pytest.raises(LockError, match=rf"lock\.yaml:{line}: .*{cause}.*\nhint: "):
        read(tmp_path, content)


def test_a_newer_schema_is_refused(tmp_path: Path) -> None:
    assert read(tmp_path, "schema_version: '1.9'\nnovelty: [1]").environments == {}
    with pytest.raises(SchemaVersionError, match="upgrade"):
        read(tmp_path, "schema_version: 2.0\nenvironments: [another, shape]")
    assert read(tmp_path, "schema_version: 2.0\nfeatures: [private_copies]").environments == {}
    with pytest.raises(SchemaVersionError, match="upgrade"):
        read(tmp_path, "schema_version: 2.0\nfeatures: [private_copies, novelty]")


def test_a_0x_name_may_hold_extras(tmp_path: Path) -> None:
    lock = read(tmp_path, "packages:\n- name: Requests[socks,use_chardet]\n  version: 2.31.0")
    assert [entry.name for entry in lock.environments["default"]] == ["requests"]


def test_an_oversized_lock_is_refused_unread(tmp_path: Path) -> None:
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(LockError, match="64 MiB"):
        read_lock(tmp_path / "huge")
