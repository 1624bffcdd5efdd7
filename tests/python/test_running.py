"""Threads, interrupts, executors and the notebook."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import nbclient
import nbformat
import pytest
import rpcd_verify as rv
from distributed import Client, LocalCluster

CLAIMS = "rate(rpcd) <= rate(ccd); M(A) <= rho*A"
SEARCH = {"n": range(2, 5), "trials": 12, "climb": True, "seed": 3}
LONG = {"n": 12, "trials": 10**6, "family": "random"}


def test_deep_nesting_on_a_small_stack_is_no_crash():
    program = """
import threading, rpcd_verify as rv
def as_option(text):
    rv.lemmas(delta=text)
def as_matrix(text):
    rv.rate("[" + text.replace("(", "["))
def deep():
    assert rv.check("1" + "+1" * 480 + " > 0") and rv.check("(" * 90 + "1" + ")" * 90 + " > 0")
    for text in ["(" * 100_000 + "1", "-" * 100_000 + "1 > 0", "1" + "+1" * 100_000 + " > 0"]:
        for call in (rv.check, rv.eval, as_option, as_matrix):
            try:
                call(text)
            except rv.InputError:
                print("refused")
threading.stack_size(256 * 1024)
threading.Thread(target=deep).start()
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert (ran.returncode, ran.stdout.count("refused")) == (0, 12), ran.stderr[-2000:]


@pytest.fixture
def interruptible():
    """A job that a shell starts in the background ignores SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_long_work_shows_progress_lets_other_threads_run_and_stops_on_an_interrupt(interruptible):
    has_begun, stages = threading.Event(), []

    def show(stage, done, total):
        stages.append((stage, total))
        has_begun.set()

    def interrupt():
        has_begun.wait()
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        rv.check("M(A) <= A", **LONG, progress=show)
    assert stages and rv.check("A > 0")


INTERRUPTED = """
import multiprocessing, os, signal, sys, threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
import rpcd_verify as rv

def meet(barrier):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    barrier.wait()

if __name__ == "__main__":
    start, whom = sys.argv[1:]
    signal.signal(signal.SIGINT, signal.default_int_handler)
    pool = ThreadPoolExecutor(2)
    if start != "threads":
        context = multiprocessing.get_context(start)
        barrier = context.Barrier(3)
        pool = ProcessPoolExecutor(2, context, meet, [barrier])
        first = [pool.submit(int) for _ in range(2)]
        barrier.wait()  # so that the workers have started
    interrupt = threading.Timer(1, os.killpg if whom == "group" else os.kill, [os.getpid(), signal.SIGINT])
    with pool:
        try:
            search = {"n": 12, "trials": 10**6, "family": "random"}
            rv.check("M(A) <= A", **search, executor=pool, progress=lambda *_: interrupt.start())
        except KeyboardInterrupt:
            print("interrupted")
        print(rv.eval("n", n=[2, 3], executor=pool, shards=2)[1].value)
"""


@pytest.mark.parametrize("start, whom", [("spawn", "group"), ("spawn", "caller"), ("threads", "caller")])
def test_an_interrupt_stops_the_shards_that_have_begun_and_leaves_the_pool_usable(start, whom, tmp_path):
    """A terminal sends Ctrl-C to the whole group. Each shard would take hours, so the limit only ends a failure."""
    (tmp_path / "program.py").write_text(INTERRUPTED)
    command = [sys.executable, tmp_path / "program.py", start, whom]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as program:
        try:
            assert program.communicate(timeout=120)[0].split() == ["interrupted", "3"]
        finally:
            if program.returncode is None:
                os.killpg(program.pid, signal.SIGKILL)


def test_a_worker_in_another_folder_reads_the_callers_file(tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text("2,1\n1,2")
    monkeypatch.chdir(tmp_path)
    sweep = {"matrix": "a.csv", "omega": [1, 1.5]}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), os.chdir, [tmp_path.parent]) as pool:
        assert rv.rates(**sweep, executor=pool, shards=2).json == rv.rates(**sweep).json


@pytest.mark.parametrize("start", ["threads", "fork", "spawn"])
def test_an_executor_gives_the_result_of_one_run(start, tmp_path):
    whole = rv.check(CLAIMS, **SEARCH)
    (tmp_path / "a.csv").write_text("2,1\n1,2")
    pool = ThreadPoolExecutor(2) if start == "threads" else ProcessPoolExecutor(2, multiprocessing.get_context(start))
    with pool:
        spread = rv.check(CLAIMS, **SEARCH, executor=pool, shards=5)
        assert (spread.json, str(spread)) == (whole.json, str(whole))
        sweep = {"matrix": tmp_path / "a.csv", "omega": "1:0.25:2"}
        assert rv.rates(**sweep, executor=pool).json == rv.rates(**sweep).json
        with pytest.raises(rv.InputError):
            rv.check("A >", trials=3, executor=pool)


def test_shards_share_the_memory_of_their_machine(monkeypatch):
    large = {"expression": "trace(M(A))", "n": 14, "problem": "2*I - F - F'"}
    with ThreadPoolExecutor(2) as pool:
        crowded = rv.eval(**large, executor=pool, shards=2, workers=10**6)
        assert not crowded and "memory" in crowded.reason
        assert rv.eval(**large)

    seen = []

    def watched(run):
        def watching(request, keywords, *progress):
            seen.extend(value for name, _, value in keywords if name == "workers")
            return run(request, keywords, *progress)

        return watching

    class OfUnknownSize:
        def __init__(self, pool):
            self.submit = pool.submit

    for name in ("run", "run_stored"):
        monkeypatch.setattr(rv._native, name, watched(getattr(rv._native, name)))
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 1, 2, 3}, raising=False)
    with ThreadPoolExecutor(3) as pool:
        for executor, shards, workers in [(pool, 5, 3), (pool, 2, 2), (OfUnknownSize(pool), 5, 4)]:
            seen.clear()
            assert rv.eval("n", n=[2, 3], executor=executor, shards=shards)
            assert seen == [[workers]] * shards


def test_warnings_arrive_once_with_an_executor_or_without():
    with ThreadPoolExecutor(2) as pool:
        for spread in ({}, {"executor": pool, "shards": 2}):
            with pytest.warns(UserWarning) as caught:
                assert rv.eval("A**2", n=[2, 3], delta="0.1:0.5", omega=1.5, **spread)
            said = [str(warning.message) for warning in caught]
            assert len(said) == 3 and {warning.filename for warning in caught} == {__file__}
            assert all(words in "".join(said) for words in ("matrix power", "0.1:0.1:0.5", "`omega` has no effect"))
    with pytest.warns(UserWarning, match="no executor"):
        rv.eval("n", shards=2)


def test_shards_merge_by_hand():
    parts = [rv.check(CLAIMS, **SEARCH, shard=f"{k}/2") for k in (2, 1)]
    assert rv.merge(parts).json == rv.check(CLAIMS, **SEARCH).json
    with pytest.raises(rv.InputError, match="missing: 1/2"):
        rv.merge(parts[:1])


def test_dask_gives_the_same_also_when_a_worker_is_lost(tmp_path):
    search = {**SEARCH, "n": range(2, 7), "trials": 40}
    whole = rv.check(CLAIMS, **search)
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(2, threads_per_worker=1, local_directory=tmp_path, **local) as cluster, Client(cluster) as client:
        assert rv.check(CLAIMS, **search, executor=client.get_executor(pure=False)).json == whole.json
        victim, lost = next(iter(client.run(os.getpid).values())), []

        def kill_a_worker(stage, done, total):
            if stage == "shards" and done == 2:
                os.kill(victim, signal.SIGKILL)
                lost.append(total - done)

        spread = rv.check(CLAIMS, **search, executor=client.get_executor(pure=False), progress=kill_a_worker)
        assert lost and spread.json == whole.json
        assert victim not in client.run(os.getpid, on_error="ignore").values()


def test_the_notebook_runs(root):
    notebook = nbformat.read(root / "examples" / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600, kernel_name="python3").execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("<svg" in data.get("text/html", "") for data in shown) and any("text/latex" in data for data in shown)
