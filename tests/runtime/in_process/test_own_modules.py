"""The program's own modules keep what they bound, and say so where a block wants otherwise."""

import pytest
from support.library import Library

LATE = """
    def late():
        import dep.late
        from lib.spare import V
        return V + dep.late.V
"""


@pytest.mark.parametrize("top", ["import lib", "from lib.by_name import V"])
def test_a_module_keeps_the_version_that_it_bound(library: Library, top: str) -> None:
    library.write({"bound.py": f"    {top}\n{LATE}", "free.py": LATE})
    library.run("""
        from concurrent.futures import ThreadPoolExecutor
        with use("lib", "1"):
            import bound, free
        assert (bound.late(), free.late()) == ("11", "22")
        assert ThreadPoolExecutor().submit(bound.late).result() == "11"
        with use("lib", "2"):
            assert bound.late() == "22"
    """)


@pytest.mark.parametrize("block", ["envknit.use('lib', '1')", "helper.old()"])
def test_a_block_that_a_module_opens_ends_there(library: Library, block: str) -> None:
    helper = """
        import contextlib, envknit
        @contextlib.contextmanager
        def old():
            with envknit.use("lib", "1"):
                yield
    """
    top = f"    import envknit, helper\n    with {block}:\n        import lib as old\n"
    library.write({"helper.py": helper, "both.py": top + LATE})
    library.run("""
        import both
        assert (both.old.__version__, both.late()) == ("1", "22")
        with use("lib", "2"):
            import both
    """)


def test_set_default_leaves_what_other_modules_bound(library: Library) -> None:
    switch = "    def switch():\n        import envknit; envknit.set_default('lib', '1')"
    library.write(
        {"early.py": f"    import lib\n{LATE}", "chooser.py": f"    import lib\n{LATE}{switch}"}
    )
    library.run("""
        import early, chooser
        chooser.switch()
        assert (early.late(), chooser.late()) == ("22", "12")
    """)


@pytest.mark.parametrize(
    "line",
    [
        "import direct",
        "from indirect import direct",
        "import app.client",
        "from app import client",
        "importlib.import_module('app.client')",
    ],
)
def test_a_block_that_cannot_reach_a_loaded_module_warns(library: Library, line: str) -> None:
    library.write(
        {
            "direct.py": "import lib",
            "indirect.py": "import direct",
            "app/__init__.py": "",
            "app/client.py": "from lib import Node",
        }
    )
    library.run(f"""
        import indirect, app.client
        with warns("keeps lib 2", "gives lib 1", "envknit.load(", "'legacy'", source="# here"):
            for _ in range(2):
                with use("lib", "1"):
                    {line}  # here
    """)


def test_a_module_that_agrees_with_the_block_does_not_warn(library: Library) -> None:
    library.write(
        {
            "app/__init__.py": "NAME = 'app'",
            "app/client.py": "import lib\nclass Own: ...",
            "app/settings.py": "import common",
            "app/fresh.py": "import lib",
        }
    )
    library.run("""
        import app.client, app.settings, pickle
        from app.client import Own
        with use("lib", "1"):
            from app import NAME, fresh, settings
            import app.settings, app.fresh
            assert pickle.loads(pickle.dumps(Own)) is sys.modules["app.client"].Own
        with use("lib", "2"):
            import app.client
        import app.fresh
        assert fresh.lib.__version__ == "1"
        with use("lib", "2"), warns("keeps lib 1", "gives lib 2", source="app.fresh"):
            import app.fresh
    """)
