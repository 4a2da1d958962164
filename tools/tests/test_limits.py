"""Limits on memory and threads, and Ctrl-C in a pool. Each case has an interpreter of its own."""

import os
import subprocess
import sys
import textwrap

import pytest

START = """
import os, resource, signal, sys, threading, warnings
from concurrent.futures import ThreadPoolExecutor, wait
import scalarforce
from scalarforce import compute, compute_inspiral

warnings.simplefilter("ignore")
signal.signal(signal.SIGINT, signal.default_int_handler)
ORBIT = {"p": 10, "e": 0.2}

def small(**keys):
    return compute(orbit=ORBIT, samples={"count": 2}, tolerance=0.1, l_max=3, **keys)

def attempt(call, **keys):
    try:
        call(**keys)
        return "done"
    except scalarforce.ScalarforceError as error:
        return str(error).replace("\\n", "; ")

def leave(megabytes, limit=resource.RLIMIT_AS, used="VmSize:"):
    kilobytes = int(open("/proc/self/status").read().split(used)[1].split()[0])
    resource.setrlimit(limit, (1024 * kilobytes + megabytes * 10**6, resource.getrlimit(limit)[1]))

def long(_=None):
    # It takes many minutes.
    compute_inspiral(orbit={"p": 12, "e": 0.5}, epsilon=1e-6, progress=False)

def interrupt_work():
    # Ctrl-C comes once, when a call first reports its progress.
    from contextlib import nullcontext
    once = threading.Lock()
    def report(*_):
        if once.acquire(blocking=False):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    scalarforce.computing.reporter = lambda _: nullcontext(report)
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the limits are read from /proc")


def run(code, status=0, **environment):
    """The lines that the code prints."""
    command = [sys.executable, "-c", START + textwrap.dedent(code)]
    environment = os.environ | environment
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=100, check=False
    )
    assert done.returncode == status, done.stderr
    return done.stdout.splitlines()


@pytest.mark.parametrize(
    ("flag", "limit"), [("-v", "resource.RLIMIT_AS"), ("-d", "resource.RLIMIT_DATA, 'VmData:'")]
)
def test_a_job_beyond_a_ulimit_is_refused_at_each_stage_and_a_small_one_still_runs(flag, limit):
    *refused, last = run(f"""
        times = [0] * 10**6
        leave(250, {limit})
        print(attempt(compute, orbit=ORBIT, samples=dict(t=times)))
        print(attempt(compute, orbit=ORBIT, samples=dict(count=10**6)))
        print(attempt(compute, orbit=ORBIT, samples=dict(count=120_000)))
        print(attempt(compute_inspiral, orbit=ORBIT, epsilon=0.1, samples=dict(step=1e-3)))
        print(attempt(small, threads=1))
    """)
    assert [f"of memory, and `ulimit {flag}` leaves" in line for line in refused] == [True] * 4
    assert last == "done"


def test_a_job_that_is_only_just_admitted_fits():
    lines = run("""
        keys = dict(orbit=ORBIT, samples={"count": 8000}, tolerance=0.1, l_max=5, threads=1)
        for megabytes in range(0, 1000, 10):
            leave(megabytes)
            print(outcome := attempt(compute, **keys))
            if outcome == "done":
                break
    """)
    assert lines[-1] == "done"
    assert all("`ulimit -v` leaves" in line for line in lines[1:-1])


def test_calls_on_several_threads_share_the_memory():
    """Each of the two inspirals reserves about 1.7 GB."""
    [line] = run("""
        from concurrent.futures import FIRST_COMPLETED
        keys = dict(orbit={"p": 12, "e": 0.5}, epsilon=1e-6, t_max=6e8, samples={"step": 100})
        leave(3000)
        pool = ThreadPoolExecutor(2)
        calls = [pool.submit(attempt, compute_inspiral, **keys) for _ in range(2)]
        print(wait(calls, return_when=FIRST_COMPLETED).done.pop().result(), flush=True)
        os._exit(0)
    """)
    assert "beside the calls that other threads have made" in line


def test_a_thread_that_cannot_start_is_an_error():
    """No system gives the further threads so large a stack, and root is exempt from `ulimit -u`."""
    several, one, none = run(
        """
        print(attempt(small, threads=3))
        print(attempt(small, threads=1))
        resource.setrlimit(resource.RLIMIT_NPROC, (1, 1))
        if os.getuid() == 0:
            os.setuid(65534)
        print(attempt(small, threads=1))
        """,
        RUST_MIN_STACK=str(2**60),
    )
    assert "refuses to start 3 threads" in several
    assert one == "done"
    assert "refuses to start a thread" in none


def test_ctrl_c_ends_the_running_and_the_queued_calls_of_a_pool_and_no_later_one():
    lines = run("""
        kept = ThreadPoolExecutor(1)
        kept.submit(small).result()
        # A notebook does this before each cell.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        interrupt_work()
        try:
            with ThreadPoolExecutor(2) as pool:
                calls = [pool.submit(long) for _ in range(5)]
                wait(calls)
        except KeyboardInterrupt:
            print(*(type(call.exception()).__name__ for call in calls))
            print(ThreadPoolExecutor(1).submit(attempt, small).result())
        print(kept.submit(attempt, small).result())

        interrupt_work()
        try:
            (call := kept.submit(long)).result()
        except KeyboardInterrupt:
            pass
        print(type(call.exception()).__name__)
    """)
    assert lines == [" ".join(["KeyboardInterrupt"] * 5), "done", "done", "KeyboardInterrupt"]


def test_ctrl_c_ends_a_program_that_leaves_its_pool_open():
    code = """
        interrupt_work()
        pool = ThreadPoolExecutor(1)
        wait([pool.submit(long) for _ in range(3)])
        print("not interrupted")
    """
    assert run(code, status=-2) == []


def test_a_programs_own_handler_of_ctrl_c_leaves_a_pool_at_work():
    lines = run("""
        signal.signal(signal.SIGINT, lambda *_: print("heard"))
        interrupt_work()
        keys = dict(orbit={"p": 12, "e": 0.5}, epsilon=1e-3)
        print(ThreadPoolExecutor(1).submit(attempt, compute_inspiral, **keys).result())
    """)
    assert lines == ["heard", "done"]
