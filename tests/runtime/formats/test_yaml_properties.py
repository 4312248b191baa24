"""The YAML reader against PyYAML: the same answer or a refusal, never a misread."""

import contextlib
import json
import random

import yaml
from envknit import LockError
from envknit._formats.yaml import Reader

WORDS = [
    *(
        "a",
        "name",
        "1.10",
        "3",
        "true",
        "null",
        "~",
        "",
        " ",
        "é",
        "日本",
        "sha256:ab12",
        "x" * 130,
    ),
    *("a: b", "a #b", "a#b", "- a", "-a", "[a]", "{a}", "a, b", "it's", '"', "\\", "*a", "&a", "?"),
    *("|", ">=1,<2", "==3.12.*", "---", "...", "a\nb", "a\n\n b\n", "\t", "~/x y/", "%", "@", ":"),
    "pysocks; extra == \"socks\" and python_version < '3.11'",
]
EDITS = [*" \n\t:-#'\"[]{},&*|>?!\\a", "  ", "\n  ", ": ", "- ", " #", "\n\n", "&x ", "*x", "|\n"]


class TextLoader(yaml.SafeLoader):
    """PyYAML with the reader's rule that every scalar but a null value is text."""

    def construct_object(self, node, deep=False):
        if isinstance(node, yaml.MappingNode):
            return {key.value: self.construct_object(value) for key, value in node.value}
        if isinstance(node, yaml.SequenceNode):
            return [self.construct_object(item) for item in node.value]
        return None if node.tag.endswith(":null") else node.value


def text(rng: random.Random) -> str:
    return rng.choice(["", " "]).join(rng.choices(WORDS, k=rng.choice([1, 1, 1, 2, 6])))


def value(rng: random.Random, made: list, depth: int = 0) -> object:
    kind = rng.random() * (0.5 if depth == 0 else 1) + depth * 0.12
    if kind > 0.6:
        return rng.choice([None, *made[-1:]]) if rng.random() < 0.2 else text(rng)
    children = [value(rng, made, depth + 1) for _ in range(rng.randrange(4))]
    keys = [text(rng).replace("\n", "") for _ in children]
    made.append(dict(zip(keys, children, strict=True)) if kind < 0.35 else children)
    return made[-1]


def dump(rng: random.Random, data: object) -> str:
    if rng.random() < 0.1:
        return json.dumps(data, indent=rng.choice([None, 2]), ensure_ascii=False)
    return yaml.safe_dump(
        data,
        default_flow_style=rng.choice([False, False, None, True]),
        default_style=rng.choice([None, None, None, "'", '"'])
        if "None" not in repr(data)
        else None,
        indent=rng.choice([2, 4]),
        width=rng.choice([80, 10_000]),
        allow_unicode=rng.random() < 0.5,
        explicit_start=rng.random() < 0.2,
    )


def ours(document: str) -> object:
    return Reader(document.encode(), "test").document()


def test_what_an_emitter_writes_is_read_back() -> None:
    read = 0
    for seed in range(600):
        rng = random.Random(seed)
        data = value(rng, [])
        document = dump(rng, data)
        try:
            assert ours(document) == data, document
            read += 1
        except LockError as error:
            # An emitter may fold a long key with spaces, which no lock has.
            assert "? " in document, f"{error}\n{document}"
    assert read > 560


def test_damaged_documents_are_never_misread() -> None:
    agreed = 0
    for seed in range(2500):
        rng = random.Random(seed)
        document = dump(rng, value(rng, []))
        for _ in range(rng.randint(1, 3)):
            at = rng.randint(0, len(document))
            document = document[:at] + rng.choice(["", *EDITS]) + document[at + rng.randrange(3) :]
        # Where PyYAML refuses what YAML 1.2 allows, such as a tab after a colon, we may read it.
        with contextlib.suppress(LockError, yaml.YAMLError):
            assert ours(document) == yaml.load(document, TextLoader), document
            agreed += 1
    assert agreed > 800


def test_text_with_line_breaks_as_serde_yaml_writes_it() -> None:
    for header in ("|", "|-", "|+"):
        for end in ("", "\n", "\n\n", "\n\nnext: 1\n"):
            document = f"a:\n- b: {header}\n    one\n\n      # two{end}"
            assert ours(document) == yaml.load(document, TextLoader)
