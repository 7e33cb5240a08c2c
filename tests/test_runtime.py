"""Progress, interruption, the cache of kernels and the limits on memory."""

import _thread
import ctypes
import os
import shutil
import subprocess
import sys
import threading
import time
import types
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import hnx_eqlrg as eq
from hnx_eqlrg._linalg import dense
from hnx_eqlrg._runtime import interruption, memory, progress

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits or signals")
GIB = 2**30


def test_bar_is_redrawn_within_a_step_and_its_thread_ends(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_TICK_SECONDS", 0.02)
    before, drawn = set(threading.enumerate()), ""
    with progress.progress_bar(True, 10, "merges"):
        (ticker,) = set(threading.enumerate()) - before
        for _ in range(1000):
            if (drawn := drawn + capsys.readouterr().err).count("0/10") >= 3:
                break
            time.sleep(0.02)
    assert drawn.count("0/10") >= 3
    ticker.join(20)
    assert not ticker.is_alive()


@pytest.mark.parametrize("terminal", [True, False])
def test_notices_follow_the_bar(monkeypatch, capsys, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    progress.notify("outside")
    for show in (True, False):
        with progress.progress_bar(show, 1, "merges"), interruption.Pool(1) as pool:
            pool.run(partial(progress.notify, f"inside {show}"))
    said = capsys.readouterr().err
    assert ("outside" in said) == terminal
    assert "inside True" in said
    assert "inside False" not in said


@pytest.mark.parametrize("divide_and_conquer", [0, 100])
def test_eigensolvers_in_a_child_process(monkeypatch, divide_and_conquer):
    monkeypatch.setattr(dense, "_BRIEF_SYMMETRIC", 0)
    monkeypatch.setattr(dense, "_MAX_DIVIDE_AND_CONQUER", divide_and_conquer)
    ring = 2 * np.eye(30) - np.roll(np.eye(30), 1, 0) - np.roll(np.eye(30), 1, 1)
    rates, vectors = dense.eigh(ring)
    expected = np.sort(2 - 2 * np.cos(2 * np.pi * np.arange(30) / 30))
    np.testing.assert_allclose(rates, expected, atol=1e-13)
    vectors *= np.sqrt(abs(rates))
    np.testing.assert_allclose(vectors @ vectors.T, ring, atol=1e-13)


def test_divide_and_conquer_stops_where_its_workspace_overflows():
    size = dense._MAX_DIVIDE_AND_CONQUER
    fitting, overflowing = (2 * n**2 + 6 * n + 1 for n in (size, size + 1))
    assert fitting < 2**31 <= overflowing


def test_products_in_blocks(monkeypatch):
    monkeypatch.setattr(dense, "_BLOCK_WORK", 1)
    rows = np.random.default_rng(0).random((150, 20))
    np.testing.assert_allclose(dense.gram(rows), rows @ rows.T)
    np.testing.assert_allclose(dense.product(rows, rows.T), rows @ rows.T)


def test_child_process_reports_errors_and_has_a_fallback(monkeypatch):
    assert interruption.in_child_process(os.getpid) != os.getpid()
    with pytest.raises(ValueError, match="invalid literal"):
        interruption.in_child_process(partial(int, "x"))
    for executable in ("", "/absent/python"):
        monkeypatch.setattr(sys, "executable", executable)
        assert interruption.in_child_process(os.getpid) == os.getpid()


@posix
def test_child_process_that_the_system_kills_is_a_memory_error():
    killed = partial(exec, "import os; os.kill(os.getpid(), 9)")
    with pytest.raises(MemoryError, match="killed"):
        interruption.in_child_process(killed)


def test_interrupt_ends_the_child_process(monkeypatch):
    children, exchange = [], interruption._exchange

    def interrupted(child, call):
        children.append(child)
        _thread.interrupt_main()
        return exchange(child, call)

    monkeypatch.setattr(interruption, "_exchange", interrupted)
    with pytest.raises(KeyboardInterrupt):
        interruption.in_child_process(partial(time.sleep, 600))
    assert children[0].wait(30) != 0


MODULES = {
    "numbers_": "FACTOR = 2\n",
    "inner": "from .numbers_ import FACTOR\n@kernel\ndef f(x): return FACTOR * x\n",
    "outer": "from .inner import f\n@kernel\ndef g(x): return f(x) + 1\n",
}


@pytest.fixture
def kernels(tmp_path):
    """Runs a kernel, in a copy of the package, that calls one in another file."""
    folder = tmp_path / "hnx_eqlrg"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(eq.__file__).parent, folder, ignore=ignore)
    for name, text in MODULES.items():
        (folder / f"{name}.py").write_text("from ._runtime.jit import kernel\n" + text)

    def run(before=""):
        code = (
            "from hnx_eqlrg._runtime.progress import reporting\n"
            f"from hnx_eqlrg.outer import g\n{before}\n"
            "with reporting(True): print(g(10))"
        )
        environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
        done = subprocess.run(
            [sys.executable, "-B", "-c", code],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return int(done.stdout), done.stderr.count("compiling")

    def edit(name, old, new):
        path = folder / f"{name}.py"
        path.write_text(path.read_text().replace(old, new))

    return types.SimpleNamespace(run=run, edit=edit, cache=folder / "__pycache__")


def test_cache_follows_what_a_kernel_calls_and_reads(kernels):
    assert kernels.run() == (21, 1)
    kernels.edit("numbers_", "FACTOR", "# A comment.\nFACTOR")
    assert kernels.run() == (21, 0)
    kernels.edit("numbers_", "= 2", "= 3")
    assert kernels.run() == (31, 1)
    kernels.edit("inner", "* x", "+ x")
    assert kernels.run() == (14, 1)
    assert len(list(kernels.cache.iterdir())) == 1


@posix
def test_full_disk_and_truncated_files_cost_only_a_compilation(kernels):
    full = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (99, 99))"
    assert kernels.run(full) == (21, 1)
    assert not list(kernels.cache.iterdir())
    assert kernels.run() == (21, 1)
    for path in kernels.cache.iterdir():
        path.write_bytes(path.read_bytes()[:-100])
    assert kernels.run() == (21, 1)


def test_interrupt_ends_a_compilation_which_can_then_be_repeated(kernels):
    interrupted = """
import _thread, time
from numba.core import event
from hnx_eqlrg._runtime.interruption import is_abandoned
class Interrupt(event.RecordingListener):
    def on_start(self, _):
        _thread.interrupt_main()
        while not is_abandoned(): time.sleep(0.01)
try:
    with event.install_listener("numba:compile", Interrupt()): g(10)
except KeyboardInterrupt:
    import threading
    [t.join() for t in threading.enumerate() if t is not threading.main_thread()]
    assert not g.signatures
"""
    assert kernels.run(interrupted) == (21, 1)


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/jobs/7/task", {"jobs/7/task/memory.max": "max", "jobs/memory.max": GIB}),
        (
            "5:cpu,cpuacct:/\n4:memory:/jobs/7\n0::/",
            {
                "memory/memory.limit_in_bytes": 2**63 - 4096,
                "memory/jobs/7/memory.limit_in_bytes": GIB,
            },
        ),
        ("4:memory:/docker/not-mounted", {"memory/memory.limit_in_bytes": GIB}),
        ("", {"memory.max": GIB}),
    ],
    ids=["nested v2", "nested v1", "container v1", "container v2"],
)
def test_cgroup_limits(monkeypatch, tmp_path, groups, files):
    for name, content in (files | {"cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(memory, "_PROCESS", tmp_path)
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    assert min(memory._cgroup_limits()) == GIB


def test_memory_of_windows(monkeypatch):
    def fill(status):
        assert ctypes.sizeof(status) == 64 == status[0]
        status[1] = 64 * GIB
        return 1

    library = types.SimpleNamespace(GlobalMemoryStatusEx=fill)
    windll = types.SimpleNamespace(kernel32=library)
    monkeypatch.setattr(ctypes, "windll", windll, raising=False)
    monkeypatch.setattr(memory, "sys", types.SimpleNamespace(platform="win32"))
    assert memory._physical_memory() == 64 * GIB


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's ulimit")
@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_command_refuses_in_one_line_under_ulimit(flag):
    command = "-m hnx_eqlrg ba --size 12000 --engine dense --steps 1"
    done = subprocess.run(
        ["sh", "-c", f'ulimit {flag} {3 * 2**20}; exec "$0" {command}', sys.executable],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert "can have 2." in line
    assert "--engine" in line


def test_memory_error_names_one_way_out():
    with (
        pytest.raises(
            MemoryError, match=r"^Out of memory \(Unable[^.]*\.\d+ .*\)\. A$"
        ),
        memory.if_memory_runs_out("B"),
        memory.if_memory_runs_out("A"),
    ):
        np.empty(2**57)
