"""Threads, timeouts and crashes."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import envknit
import pytest
from support.platforms import needs_posix

# Long enough for a busy machine to answer a small call in.
SHORT = 0.5


def test_workers_are_pooled(enter):
    first = enter().pid()
    assert enter(timeout=None).pid() == first != os.getpid()
    assert envknit.ProcessPool() is envknit.ProcessPool.get_instance()
    assert first in envknit.ProcessPool().pids()


def test_many_threads_share_one_worker_and_get_their_own_replies(enter):
    envknit.ProcessPool().shutdown()

    def work(number):
        sample = enter()
        box = sample.Box()
        sample.local.number = number
        for step in range(50):
            assert sample.echo((number, [step])) == (number, [step])
            assert box.add(step) == step + 1
        assert sample.local.number == number
        return sample.pid()

    with ThreadPoolExecutor(16) as pool:
        assert len(set(pool.map(work, range(16)))) == 1


def test_a_blocked_call_does_not_hold_up_other_threads(sample):
    event = sample.evaluate("threading.Event()")
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(event.wait, 20)
        time.sleep(0.1)
        event.set()
        assert waiting.result() is True


def test_after_a_timeout_the_worker_lives_and_no_reply_is_stale(enter):
    patient, hasty = enter(), enter(timeout=SHORT)
    box = patient.Box(1)
    with pytest.raises(TimeoutError, match=r"sample 1\.0 did not answer within 0\.5 s"):
        hasty.sleep(1.5 * SHORT, "stale")
    assert patient.sleep(SHORT, "fresh") == "fresh"
    assert list(box) == [1]


@pytest.mark.parametrize("thread", ["main", "other"])
def test_a_call_that_timed_out_is_interrupted(enter, tmp_path, thread):
    envknit.ProcessPool().shutdown()
    hasty, marker = enter(timeout=SHORT), tmp_path / "unwound"
    spin = hasty.spin
    with pytest.raises(TimeoutError), ThreadPoolExecutor(1) as pool:
        spin(marker) if thread == "main" else pool.submit(spin, marker).result()
    deadline = time.monotonic() + 30
    while not marker.exists():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_worker_stuck_in_c_is_replaced(enter):
    patient = enter()
    first = patient.pid()
    with pytest.raises(TimeoutError):
        enter(timeout=SHORT).hold_gil()
    with pytest.raises(envknit.WorkerError, match="is gone: it was killed, because it was stuck"):
        patient.pid()
    assert enter().pid() != first


def test_time_in_callbacks_does_not_count(enter):
    assert enter(timeout=2 * SHORT).call(lambda: time.sleep(3 * SHORT) or "done") == "done"


def test_a_timeout_inside_a_callback_ends_the_outer_call(enter):
    patient, hasty = enter(), enter(timeout=SHORT)

    def swallow():
        with pytest.raises(TimeoutError):
            hasty.sleep(60)

    with pytest.raises(TimeoutError):
        patient.call(lambda: hasty.sleep(60))
    with pytest.raises(envknit.WorkerError, match="given up"):
        patient.call(swallow)
    assert patient.echo(1) == 1


@needs_posix
def test_a_crash_names_the_signal_and_the_next_worker_is_new(enter):
    sample = enter()
    box, first = sample.Box(), sample.pid()
    sample.execute("import resource; resource.setrlimit(resource.RLIMIT_CORE, (0, 0))")
    with pytest.raises(envknit.WorkerError, match="SIGSEGV") as caught:
        sample.call(lambda: sample.crash())
    assert caught.value.signal == signal.SIGSEGV
    again = enter()
    assert again.pid() != first
    for use in (lambda: len(box), lambda: sample.echo, lambda: again.echo(box)):
        with pytest.raises(envknit.WorkerError, match="is gone"):
            use()
    assert "is gone" in repr(box)


@needs_posix
def test_an_exit_is_noticed_while_the_workers_child_lives_on(sample):
    with pytest.raises(envknit.WorkerError, match="exited with status 4"):
        sample.evaluate("os._exit(4) if os.fork() else (time.sleep(3), os._exit(0))")


def test_a_worker_killed_while_idle_is_replaced_at_once(enter):
    first = enter().pid()
    os.kill(first, getattr(signal, "SIGKILL", signal.SIGTERM))
    assert enter().pid() != first


@needs_posix
def test_dead_workers_leave_no_descriptors(enter):
    def cycle():
        enter().call(len, bytes(1 << 20))
        envknit.ProcessPool().shutdown()
        return len(os.listdir("/dev/fd"))

    before = cycle()
    assert [cycle() for _ in range(3)][-1] <= before
