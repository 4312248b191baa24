"""The host's objects, used by the worker."""

import io
import threading
import weakref

import pytest


def test_callbacks_nest_on_the_calling_thread(sample):
    threads = set()

    def factorial(n):
        threads.add(threading.current_thread())
        return n * sample.call(factorial, n - 1) if n else 1

    assert sample.call(factorial, n=10) == 3628800
    assert threads == {threading.current_thread()}


def test_the_workers_own_threads_can_call_back(sample):
    assert sample.call_on_threads(lambda n: sample.echo(n) ** 2, range(40)) == [
        n**2 for n in range(40)
    ]


def test_a_callback_may_wait_for_a_thread_that_calls_in(sample):
    results = []

    def callback():
        thread = threading.Thread(target=lambda: results.append(sample.echo(1)))
        thread.start()
        thread.join()

    sample.call(callback)
    assert results == [1]


def test_files_and_generators_are_lent(sample):
    file = io.StringIO()
    sample.evaluate("print(*numbers, file=file)", numbers=(n for n in range(3)), file=file)
    assert file.getvalue() == "0 1 2\n"
    assert sample.echo(file) is file


def test_a_callback_can_return_what_it_made_in_the_worker(sample):
    class Key:
        pass

    made = sample.call(lambda: [{Key(): 1}, sample.Box(5)])
    assert list(made[1]) == [5]


def test_a_callbacks_exception_comes_back_as_itself(sample):
    class Mine(LookupError):
        pass

    error = Mine("mine")

    def callback():
        raise error

    with pytest.raises(Mine) as caught:
        sample.call(callback)
    assert caught.value is error
    assert "in call\n" in error.remote_traceback
    sample.execute("try: f()\nexcept LookupError as e: seen = str(e)", f=callback)
    assert sample.seen == "mine"


def test_a_callback_is_freed_after_its_call(sample):
    def callback():
        return 1

    watcher = weakref.ref(callback)
    sample.call(callback)
    del callback
    assert watcher() is None
