"""Package names. A first block needs these, and cannot wait for `re` to be imported."""


def normalize(name: str) -> str:
    name = name.lower().replace("_", "-").replace(".", "-")
    while "--" in name:
        name = name.replace("--", "-")
    return name


def leading_name(requirement: str) -> str:
    """The normalised name that a requirement starts with."""
    ends = (at for at, each in enumerate(requirement) if not each.isalnum() and each not in "._-")
    return normalize(requirement[: next(ends, None)])
