"""A worker and its host's output, Ctrl-C, forks and end, on each Python."""

import os
import signal
import subprocess
import time

import pytest
from support.platforms import IS_WINDOWS, needs_posix


def finish(process):
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    return output, errors


def test_output_passes_through_in_order_and_the_exit_is_quiet(host):
    process = host("""
        if hasattr(signal, "SIGPIPE"):
            signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        library = sample()
        print("before")
        library.shout()
        library.execute("import atexit; atexit.register(print, 'worker exit')")
        print("after", library.call(lambda: library.Box(1))[0], flush=True)
    """)
    assert finish(process) == ("before\nfrom Python\nfrom C\nafter 1\nworker exit\n", "to stderr\n")


def test_ctrl_c_ends_the_call_and_spares_the_worker(host):
    process = host("""
        # Each reaches the host and the worker, as a terminal's Ctrl-C does.
        CTRL_C = "os.killpg(os.getpgid(os.getppid()), 2)"
        if os.name == "nt":
            CTRL_C = "ctypes.windll.kernel32.GenerateConsoleCtrlEvent(0, 0)"
        signal.signal(signal.SIGINT, signal.default_int_handler)
        library = sample()
        box = library.Box(1)
        try:
            library.evaluate(f"{CTRL_C}, sleep(60, 'stale')")
        except KeyboardInterrupt:
            print(library.echo("fresh"), box)
    """)
    assert finish(process) == ("fresh Box(1,)\n", "")


@needs_posix
def test_a_forked_child_gets_a_worker_of_its_own(host):
    process = host("""
        library = sample()
        box, first = library.Box(1), library.pid()
        if os.fork() == 0:
            try:
                len(box)
            except envknit.WorkerError as error:
                print("forked" in str(error), sample().pid() != first)
            del box
            sys.exit()
        assert os.wait()[1] == 0
        print(box, sample().pid() == first)
    """)
    assert finish(process) == ("True True\nBox(1,) True\n", "")


def _is_running(pid):
    if IS_WINDOWS:
        return f" {pid} " in subprocess.check_output(["tasklist"], text=True)
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


AS_ON_MACOS = pytest.param("import fcntl; vars(fcntl).pop('F_SETSIG', None)", marks=needs_posix)


@pytest.mark.parametrize("prelude", ["pass", AS_ON_MACOS])
def test_a_stuck_worker_ends_with_its_killed_host(host, prelude):
    """Neither the end of the thread that started it, nor a surviving fork, changes that."""
    process = host(f"""
        {prelude}
        starter = threading.Thread(target=sample)
        starter.start()
        starter.join()
        pids = envknit.ProcessPool().pids()
        library = sample(timeout=None)
        library.echo(bytes(1 << 20))
        assert pids == [library.pid()]
        if hasattr(os, "fork") and os.fork() == 0:
            time.sleep(60)
            os._exit(0)
        print(*pids)
        library.hold_gil()
    """)
    with process:
        try:
            worker = int(process.stdout.readline())
            assert process.stdout.readline() == "holding\n" and _is_running(worker)
            process.kill()
            deadline = time.monotonic() + 20
            while _is_running(worker):
                assert time.monotonic() < deadline
                time.sleep(0.02)
        finally:
            process.kill() if IS_WINDOWS else os.killpg(process.pid, signal.SIGKILL)


def test_closed_standard_streams_do_not_become_the_channel(host):
    process = host("""
        os.closerange(0, 2)
        sys.stdout = None
        library = sample()
        library.evaluate("print('lost'), LIBC.puts(b'lost')")
        print(library.echo("fine"), file=sys.stderr)
    """)
    assert finish(process) == ("", "fine\n")


@needs_posix
def test_a_lane_that_is_kept_until_it_is_taken_behaves_the_same(host):
    """macOS needs that, and a process in place of F_SETSIG."""
    process = host("""
        import fcntl
        from envknit._transport import lane
        vars(fcntl).pop("F_SETSIG", None)
        lane.KEEPS_OFFERED = True
        library = sample(timeout=None)
        print(len(library.echo(b"x" * (1 << 20))), library.call(lambda: "back"))
        pid = library.pid()
        os.kill(pid, signal.SIGSTOP)
        threading.Timer(0.3, os.kill, [pid, signal.SIGKILL]).start()

        def call_on_a_new_lane():
            try:
                library.echo(1)
            except envknit.WorkerError as error:
                print("SIGKILL" in str(error))

        caller = threading.Thread(target=call_on_a_new_lane)
        caller.start()
        caller.join()
        try:
            os.wait()
        except ChildProcessError:
            print("no child is left")
    """)
    assert finish(process) == ("1048576 back\nTrue\nno child is left\n", "")
