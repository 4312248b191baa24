"""PEP 440 versions and specifiers, as far as markers and `requires_python` need them."""

from __future__ import annotations

from envknit._formats.names import normalize

TYPE_CHECKING = False
if TYPE_CHECKING:
    from re import Match

_VERSION = r"""(?xia) v?
    (?:(\d{1,99})!)? (\d{1,99}(?:\.\d{1,99})*)
    (?:[-_.]?(alpha|a|beta|b|preview|pre|c|rc)[-_.]?(\d{0,99}))?
    (?:-(\d{1,99})|[-_.]?(post|rev|r)[-_.]?(\d{0,99}))?
    (?:[-_.]?(dev)[-_.]?(\d{0,99}))?
    (?:\+([a-z0-9]+(?:[-_.][a-z0-9]+)*))?"""
_CLAUSE = r"\s*(===|[~=!<>]=|[<>])\s*(\S+)\s*"
_FINAL = 3
_NEVER = float("inf")


def _match(pattern: str, text: str) -> Match[str] | None:
    import re  # `re` takes longer to import than a first block may.

    return re.fullmatch(pattern, text)


class Version:
    """A parsed version. `public` orders versions, leaving the local part aside."""

    def __init__(self, parts: tuple[str, ...]) -> None:
        epoch, release, phase, pre, short_post, post_word, post, dev_word, dev, local = parts
        self.epoch = int(epoch or 0)
        self.release = tuple(map(int, release.split(".")))
        self.is_post = bool(short_post or post_word)
        self.is_pre = bool(phase or dev_word)
        pieces = normalize(local).split("-") if local else []
        self.local = tuple(piece.lstrip("0") if piece.isdigit() else piece for piece in pieces)
        trimmed = list(self.release)
        while trimmed and trimmed[-1] == 0:
            trimmed.pop()
        if phase:
            stage = ({"a": 0, "b": 1}.get(phase[0].lower(), 2), int(pre or 0))
        else:
            stage = (-1 if dev_word and not self.is_post else _FINAL, 0)
        self.public = (
            (self.epoch, tuple(trimmed)),
            stage,
            int(short_post or post or 0) if self.is_post else -1,
            int(dev or 0) if dev_word else _NEVER,
        )

    def starts_with(self, epoch: int, prefix: tuple[int, ...]) -> bool:
        padded = self.release + (0,) * len(prefix)
        return self.epoch == epoch and padded[: len(prefix)] == prefix


def parse_version(text: str) -> Version | None:
    # Most versions are bare numbers, and the pattern takes milliseconds to compile.
    if text.isascii() and len(text) < 99 and all(map(str.isdigit, text.split("."))):
        return Version(("", text, *[""] * 8))
    parts = _match(_VERSION, text.strip())
    return Version(parts.groups("")) if parts else None


def same_version(left: str, right: str) -> bool:
    """Whether two spellings, such as `2.0` and `2.0.0`, are one version."""
    if left == right:
        return True
    a, b = parse_version(left), parse_version(right)
    return a is not None and b is not None and (a.public, a.local) == (b.public, b.local)


def compare(candidate: str, operator: str, wanted: str) -> bool | None:
    """Apply one specifier clause, or give None where the clause is not a valid one."""
    if operator == "===":
        return candidate.lower() == wanted.lower() if _match(r"[^\s;)]+", wanted) else None
    wildcard = wanted.endswith(".*")
    bound = parse_version(wanted.removesuffix(".*"))
    equality = operator in ("==", "!=")
    if bound is None or ((wildcard or bound.local) and not equality):
        return None
    if wildcard and (bound.is_pre or bound.is_post or bound.local):
        return None
    if operator == "~=" and len(bound.release) < 2:
        return None
    version = parse_version(candidate)
    if version is None:
        return False
    if equality:
        if wildcard:
            equal = version.starts_with(bound.epoch, bound.release)
        else:
            equal = version.public == bound.public and bound.local in ((), version.local)
        return equal == (operator == "==")
    return _ordered(version, operator, bound)


def _ordered(version: Version, operator: str, bound: Version) -> bool:
    mine, theirs = version.public, bound.public
    if operator == "~=":
        return mine >= theirs and version.starts_with(bound.epoch, bound.release[:-1])
    if operator == "<=":
        return mine <= theirs
    if operator == ">=":
        return mine >= theirs
    if operator == "<":
        # `<3.13` excludes the pre-releases of 3.13 itself.
        earliest = (theirs[0], theirs[1] if bound.is_post else (-1, 0), theirs[2], 0)
        return mine < (theirs if bound.is_pre else earliest)
    own_post = version.is_post and not bound.is_post and theirs[3] == _NEVER
    return mine > theirs and not (own_post and mine[:2] == theirs[:2])


def satisfies(candidate: str, specifiers: str) -> bool:
    """Whether a version is in a range such as `>=3.10,<3.13`. Raises ValueError on a bad range."""
    results = []
    for clause in filter(str.strip, specifiers.split(",")):
        parts = _match(_CLAUSE, clause)
        result = compare(candidate, parts[1], parts[2]) if parts else None
        if result is None:
            raise ValueError(f"{specifiers!r} is not a range of versions")
        results.append(result)
    return all(results)
