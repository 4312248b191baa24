"""One line for each supported Python that is missing, in place of a skip in every test."""

import pytest
from support.pythons import VERSIONS, find_python


@pytest.mark.parametrize("version", VERSIONS)
def test_the_runtime_imports(version, tmp_path):
    python = find_python(version) or pytest.skip(f"no test has run on CPython {version}")
    assert python.run("import envknit; print(envknit.use.__name__)", cwd=tmp_path).stdout == "use\n"
