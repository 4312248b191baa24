"""Remote exceptions, and bad arguments."""

import asyncio
import json
import pickle
import sys
import traceback

import envknit
import pytest


@pytest.mark.parametrize(
    "source",
    [
        "{}[1, 'a']",
        "1 / 0",
        "open('/no/such/file')",
        "b'\\xff'.decode()",
        "__import__('no_such_module')",
        "compile('def (', 'f.py', 'exec')",
        "next(iter(()))",
        "sys.exit(3)",
    ],
)
def test_builtin_exceptions_are_as_if_local(sample, source):
    with pytest.raises(BaseException) as local:
        eval(source, {"sys": sys})
    with pytest.raises(BaseException) as remote:
        sample.evaluate(source)
    assert remote.type is local.type
    assert (str(remote.value), remote.value.args) == (str(local.value), local.value.args)
    for name in ("errno", "filename", "name", "code", "lineno", "reason"):
        assert getattr(remote.value, name, None) == getattr(local.value, name, None)
    assert "in evaluate" in remote.value.remote_traceback
    assert "in evaluate" in "".join(traceback.format_exception(remote.value))
    assert sample.echo(1) == 1


def test_a_library_exception_is_caught_by_base_class_or_name(sample):
    named = envknit.RemoteError.named
    handlers = [ValueError, KeyError, envknit.RemoteError, sample.LibraryError]
    handlers += [named("SpecificError"), named("sample.SpecificError"), named("LibraryError")]
    for handler in handlers:
        try:
            sample.evaluate("fail(SpecificError(7, detail='x'))")
        except (named("Other"), named("other.SpecificError"), TypeError):
            pytest.fail("caught by the wrong name")
        except handler as error:
            assert (str(error), error.code) == ("specific", 7)
            assert error.remote_type == "sample.SpecificError"
            assert "in fail" in error.remote_traceback
        else:
            pytest.fail("nothing was raised")


@pytest.mark.parametrize("base", ["OSError", "MemoryError", "StopIteration", "BaseException"])
def test_any_builtin_can_be_the_base(sample, base):
    with pytest.raises(eval(base), match="text") as caught:
        sample.evaluate(f"fail(type('Own', ({base},), {{}})('text'))")
    assert isinstance(caught.value, Exception) == (base != "BaseException")


def test_the_standard_librarys_exceptions_are_caught_by_the_hosts_classes(sample):
    with pytest.raises(json.JSONDecodeError, match="Expecting value") as caught:
        sample.evaluate("__import__('json').loads(' ?')")
    assert caught.value.pos == 1


def test_a_library_exception_pickles_as_its_base(sample):
    with pytest.raises(ValueError, match="error 7") as caught:
        sample.evaluate("fail(LibraryError(7, detail='x'))")
    assert repr(pickle.loads(pickle.dumps(caught.value))) == "ValueError('error 7: x')"


@pytest.mark.skipif(sys.version_info < (3, 11), reason="exception groups came in Python 3.11")
def test_exception_groups_keep_their_members(sample):
    with pytest.raises(Exception, match="both") as caught:
        sample.evaluate("fail(ExceptionGroup('both', [KeyError(1), LibraryError(2, detail='')]))")
    assert caught.value.subgroup(sample.LibraryError).exceptions[0].code == 2


def test_a_value_that_cannot_be_sent_leaves_the_worker_usable(sample):
    sample.execute("deep = []\nfor _ in range(100_000): deep = [deep]")
    with pytest.raises(RecursionError):
        sample.deep  # noqa: B018
    assert sample.echo(1) == 1


def test_bad_arguments_name_the_cause(enter, tmp_path):
    with pytest.raises(ValueError, match="positive number of seconds or None, not 0"):
        enter(timeout=0)
    with pytest.raises(TypeError, match="are strings"):
        envknit.worker("numpy", 1.26)
    with pytest.raises(FileNotFoundError, match="missing' is not a folder"):
        envknit.worker("numpy", "1", install_path=tmp_path / "missing")
    with pytest.raises(ModuleNotFoundError, match="absent"):
        envknit.worker("absent", "1", install_path=tmp_path).__enter__()


def test_async_with_is_a_type_error(tmp_path):
    async def main():
        async with envknit.worker("json", "1", install_path=tmp_path):
            pass

    with pytest.raises(TypeError, match="without async"):
        asyncio.run(main())


def test_a_failed_import_is_retried_in_a_new_worker(tmp_path):
    (tmp_path / "once.py").write_text("import os; raise ValueError(os.getpid())")
    pids = set()
    for _ in range(2):
        with pytest.raises(ValueError) as caught:
            envknit.worker("once", "1", install_path=tmp_path).__enter__()
        pids.add(caught.value.args[0])
    assert len(pids - set(envknit.ProcessPool().pids())) == 2
