import pytest
from support.pythons import Python, find_python, installed_from


@pytest.fixture(scope="session", params=installed_from("3.12") or ["3.12"])
def python(request: pytest.FixtureRequest) -> Python | None:
    """Each CPython that has sub-interpreters."""
    return find_python(request.param) or pytest.skip("needs CPython 3.12 or later")
