"""Tasks and threads never see each other's versions."""

from support.library import Library


def test_interleaved_tasks(library: Library) -> None:
    library.run("""
        import asyncio

        async def task(version):
            with use("lib", version):
                for _ in range(3):
                    await asyncio.sleep(0)
                    import lib, dep
                    assert {lib.__version__, dep.__version__, *lib.late()} == {version}
            return version

        async def main():
            versions = list("12" * 500)
            assert await asyncio.gather(*map(task, versions)) == versions

        asyncio.run(main())
    """)


def test_threads_racing_on_first_imports(library: Library) -> None:
    library.run(
        """
        import threading
        from concurrent.futures import ThreadPoolExecutor
        sys.setswitchinterval(1e-6)
        barrier = threading.Barrier(16)

        def work(version):
            barrier.wait()
            for _ in range(30):
                with use("lib", version):
                    import lib, dep
                    assert {lib.__version__, dep.__version__, *lib.late()} == {version}
            return lib

        with ThreadPoolExecutor(16) as pool:
            assert len(set(pool.map(work, "12" * 8))) == 2
        """,
        configure=False,
    )


def test_versions_that_import_in_opposite_orders_do_not_deadlock(library: Library) -> None:
    def cross(first: str, second: str) -> dict[str, str]:
        meet = "import __main__\n__main__.barrier.wait(20)"
        return {
            f"{first}.py": f"{meet}\nimport {second}\nV = {second}.V",
            f"{second}.py": "V = '@VERSION@'",
        }

    build = library.world.build
    library.add(
        legacy=[build("cross", "1", cross("left", "right"))],
        default=[build("cross", "2", cross("right", "left"))],
    )
    library.run("""
        import threading
        from concurrent.futures import ThreadPoolExecutor
        barrier = threading.Barrier(2)
        with ThreadPoolExecutor(2) as pool:
            found = pool.map(envknit.import_version, ["left", "right"], "12")
            assert [module.V for module in found] == ["1", "2"]
    """)


def test_carrying_blocks_into_threads(library: Library) -> None:
    library.run("""
        import threading
        from envknit.isolation import ContextExecutor, ContextThread, context_wrap
        seen = []

        def look():
            import lib
            seen.append(lib.__version__)

        class Subclass(ContextThread):
            def run(self):
                look()

        with ContextExecutor(1) as pool:
            pool.submit(look).result()
            with use("lib", "1"):
                wrapped = context_wrap(look)
                threads = [ContextThread(target=look), Subclass(), threading.Thread(target=wrapped)]
                pool.submit(look).result()
            pool.submit(look).result()
        for thread in [*threads, threading.Thread(target=look)]:
            thread.start(), thread.join()
        assert "".join(seen) == "2121112"
    """)


def test_decorators(library: Library) -> None:
    library.run("""
        import asyncio, inspect
        old = use("lib", "1")

        def now():
            import lib
            return lib.__version__

        @old
        def function(suffix):
            "kept"
            return now() + suffix

        @old
        async def coroutine():
            await asyncio.sleep(0)
            return now()

        @old
        def generator():
            try:
                sent = yield now()
                yield now() + sent
            finally:
                closed.append(now())

        @old
        async def stream():
            for _ in range(2):
                await asyncio.sleep(0)
                yield now()

        async def main():
            assert await asyncio.gather(coroutine(), coroutine()) == ["1", "1"]
            assert [each + now() async for each in stream()] == ["12", "12"]

        assert function("!") == "1!" and function.__doc__ == "kept"
        assert inspect.iscoroutinefunction(coroutine)
        asyncio.run(main())
        closed, steps = [], generator()
        assert (next(steps), now(), steps.send("x"), steps.close()) == ("1", "2", "1x", None)
        assert closed == ["1"]
        with raises(TypeError, "functions"):
            old(dict)
    """)


def test_decorators_over_wrappers(library: Library) -> None:
    library.run("""
        import asyncio, functools
        old = use("lib", "1")

        def now():
            import lib
            return lib.__version__

        def logged(function):
            return functools.wraps(function)(lambda *arguments: function(*arguments))

        @old
        @contextlib.contextmanager
        def manager():
            seen = [now()]
            try:
                yield seen
            finally:
                seen.append(now())
                log.append("".join(seen))

        @old
        @contextlib.asynccontextmanager
        async def async_manager():
            await asyncio.sleep(0)
            yield now()

        @old
        @logged
        def generator():
            yield now()

        @old
        @logged
        async def coroutine():
            await asyncio.sleep(0)
            return now()

        class Holder:
            @old
            @property
            def plain(self):
                return now()

            @old
            @functools.cached_property
            def cached(self):
                return now()

        async def main():
            async with async_manager() as version:
                return version + now() + await coroutine()

        log = []
        with raises(KeyError), manager() as seen:
            seen.append(now())
            raise KeyError
        assert manager()(now)() == "2" and log == ["121", "11"]
        assert [each + now() for each in generator()] == ["12"] and asyncio.run(main()) == "121"
        assert Holder().plain == Holder().cached == "1"
        remembered = old(functools.lru_cache(now))
        assert remembered() == remembered() == "1" and remembered.cache_info().hits == 1
    """)


def test_a_plain_thread_warns_that_it_left_its_block(library: Library) -> None:
    library.run("""
        import threading
        from concurrent.futures import ThreadPoolExecutor
        seen = []

        def look():
            import lib  # in a thread
            seen.append(lib.__version__)

        def job():
            import dep  # in a job
            return dep.__version__

        def run(target):
            thread = threading.Thread(target=target)
            thread.start(), thread.join()

        pool = ThreadPoolExecutor(1)
        with use("lib", "1"):
            run(lambda: __import__("common"))
            run(use("lib", "2")(look)), run(envknit.context_wrap(look))
            run(envknit.import_version("lib", "1").late)
            pool.submit(int).result()
        assert pool.submit(job).result() == "2"
        with use("lib", "1"):
            with warns("lib 2", "lib 1", "ContextThread", source="in a thread"):
                run(look), run(look)
            with warns("dep 2", "dep 1", "ContextExecutor", source="in a job"):
                assert pool.submit(job).result() == "2"
        assert "".join(seen) == "2122"
    """)
