"""Work that goes to another process follows its blocks, and objects keep their versions."""

import textwrap

import pytest
from support.library import Library
from support.platforms import START_METHODS, needs_posix

METHODS = pytest.mark.parametrize("method", START_METHODS)
SHARED = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

def now(*_):
    import lib
    return lib.__version__

def version(thing):
    return envknit.version_of(thing).version

def make():
    import lib
    return lib.Node([])

def fail():
    import lib
    raise lib.models.Failure("planned")

def echo(inbox, send):
    thing = inbox.get(timeout=60)
    send((version(thing), thing))
"""


def run(library: Library, method: str, code: str) -> None:
    main = textwrap.indent(textwrap.dedent(code), "    ")
    context = f"context = multiprocessing.get_context({method!r})"
    library.run(f"{SHARED}\n{context}\nif __name__ == '__main__':{main}")


@METHODS
def test_a_task_runs_under_the_blocks_of_its_submit(library: Library, method: str) -> None:
    run(
        library,
        method,
        """
        with ProcessPoolExecutor(1, context) as pool:
            with use("lib", "1"):
                import lib as old
                tasks = [pool.submit(task) for task in (now, make, fail)]
                assert list(pool.map(now, range(3))) == ["1"] * 3
            assert tasks[0].result(60) == "1" and type(tasks[1].result(60)) is old.Node
            assert type(tasks[2].exception(60)) is old.models.Failure
            assert pool.submit(now).result(60) == "2"
            assert pool.submit(version, old.Node([])).result(60) == "1"
        with context.Pool(1) as pool:
            with use("lib", "1"):
                assert [pool.apply(now), *pool.map(now, [0]), *pool.imap(now, [0])] == ["1"] * 3
                assert type(pool.starmap(make, [()])[0]) is old.Node
            assert pool.apply(now) == "2"
        """,
    )


@METHODS
def test_a_pool_made_in_a_block_keeps_it(library: Library, method: str) -> None:
    """The two pools take turns: CPython can hang a child that is forked during a `submit`."""
    run(
        library,
        method,
        """
        def check(call):
            with use("lib", "2"):
                assert call(now, ()) == "2"
            assert call(now, ()) == "1"
            assert call(version, [new]) == "2"

        new = make()
        with use("lib", "1"):
            executor = ProcessPoolExecutor(1, context)
        with executor:
            check(lambda task, arguments: executor.submit(task, *arguments).result(60))
        with use("lib", "1"):
            pool = context.Pool(1, maxtasksperchild=1)
        with pool:
            check(pool.apply)
        """,
    )


@needs_posix
def test_a_fork_while_a_queue_sends_its_first_object(library: Library) -> None:
    """A queue pickles in a thread, so a child must not inherit an import that it half did."""
    run(
        library,
        "fork",
        """
        import threading, time, warnings
        warnings.filterwarnings("ignore", "This process .* is multi-threaded")
        importing = threading.Event()

        def stall_an_import(event, arguments):
            is_module = event == "exec" and not arguments[0].co_filename.endswith("__init__.py")
            if is_module and threading.current_thread() is not threading.main_thread():
                importing.set()
                time.sleep(0.2)

        with use("lib", "1"):
            old = make()
        inbox, outbox = context.Queue(), context.Queue()
        sys.addaudithook(stall_an_import)
        inbox.put(old)
        while inbox.empty() and not importing.wait(0.01):
            pass
        context.Process(target=echo, args=(inbox, outbox.put), daemon=True).start()
        assert outbox.get(timeout=60) == ("1", old)
        """,
    )


@METHODS
def test_set_default_reaches_children(library: Library, method: str) -> None:
    run(
        library,
        method,
        """
        with context.Pool(1) as earlier:
            envknit.set_default("lib", "1")
            assert earlier.apply(now) == "1"
        queue = context.SimpleQueue()
        child = context.Process(target=exec, args=["import lib; q.put(lib.late())", {"q": queue}])
        child.start()
        assert queue.get() == {"1"}
        """,
    )


@METHODS
def test_queues_and_pipes(library: Library, method: str) -> None:
    run(
        library,
        method,
        """
        queue, (near, far) = context.Queue(), context.Pipe()
        child = context.Process(target=echo, args=(queue, far.send))
        child.start()
        with use("lib", "1"):
            queue.put(old := make())
        assert near.poll(60) and near.recv() == ("1", old)
        child.join()
        new = make()
        with use("lib", "1"):
            queue.put([old, new])
            assert queue.get(timeout=60) == [old, new]
        """,
    )


@METHODS
def test_own_code_keeps_its_versions_in_a_child(library: Library, method: str) -> None:
    source = "import lib\ndef work():\n    from dep.late import V\n    return lib.__version__ + V"
    library.write({"bound.py": source, "plugins/loaded.py": source})
    run(
        library,
        method,
        """
        with ProcessPoolExecutor(1, context) as pool:
            pool.submit(int).result(60)
            with use("lib", "1"):
                import bound
            loaded = envknit.load("plugins/loaded.py", env="legacy")
            assert [pool.submit(each.work).result(60) for each in (bound, loaded)] == ["11", "11"]
        """,
    )


def test_a_connection_with_an_address_gets_plain_pickles(library: Library) -> None:
    run(
        library,
        START_METHODS[0],
        """
        from multiprocessing.connection import Client, Listener
        with use("lib", "1"), Listener() as listener, Client(listener.address) as client:
            client.send(make())
            assert b"envknit" not in listener.accept().recv_bytes()
        """,
    )
