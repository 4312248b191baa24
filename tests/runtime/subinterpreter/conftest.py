import pytest
from support.pythons import VERSIONS, Python, find_python


@pytest.fixture(scope="session", params=VERSIONS[VERSIONS.index("3.12") :])
def python(request: pytest.FixtureRequest) -> Python:
    """Each CPython that has sub-interpreters."""
    return find_python(request.param) or pytest.skip(f"CPython {request.param} is not installed")
