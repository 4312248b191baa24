"""A worker and its host's output, Ctrl-C, forks and end, on each Python."""

import os
import signal
import subprocess
import time

import pytest


def finish(process):
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    return output, errors


def test_output_passes_through_in_order_and_the_exit_is_quiet(host):
    process = host("""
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
        signal.signal(signal.SIGINT, signal.default_int_handler)
        library = sample()
        box = library.Box(1)
        try:
            library.evaluate("print('waiting') or sleep(60, 'stale')")
        except KeyboardInterrupt:
            print(library.echo("fresh"), box)
    """)
    assert process.stdout.readline() == "waiting\n"
    os.killpg(process.pid, signal.SIGINT)  # As a terminal does.
    assert finish(process) == ("fresh Box(1,)\n", "")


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
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


# macOS has no F_SETSIG.
@pytest.mark.parametrize("prelude", ["pass", "import fcntl; vars(fcntl).pop('F_SETSIG', None)"])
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
        if os.fork() == 0:
            time.sleep(60)
            os._exit(0)
        print(*pids)
        library.hold_gil()
    """)
    with process:
        try:
            worker = int(process.stdout.readline())
            assert process.stdout.readline() == "holding\n"
            process.kill()
            deadline = time.monotonic() + 20
            while _is_running(worker):
                assert time.monotonic() < deadline
                time.sleep(0.02)
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def test_closed_standard_streams_do_not_become_the_channel(host):
    process = host("""
        os.closerange(0, 2)
        sys.stdout = None
        library = sample()
        library.evaluate("print('lost'), ctypes.CDLL(None).puts(b'lost')")
        print(library.echo("fine"), file=sys.stderr)
    """)
    assert finish(process) == ("", "fine\n")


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
