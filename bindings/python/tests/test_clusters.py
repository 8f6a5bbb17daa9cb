"""Dask on a real cluster of local processes, and the Slurm scripts without Slurm."""

import os
import re
import signal
import subprocess
from pathlib import Path

import dask
import psutil
import pytest
from distributed import Client, LocalCluster

import gf2slice
import gf2slice.dask

SLURM = Path(__file__).parents[3] / "examples" / "slurm"


def trinomials(degree=8):
    loops = {"i": f"3..{2**degree - 2}", "j": "2..i-1", "a": "nonzero"}
    return gf2slice.Field(degree).search("x^i + x^j + a*x", loops)


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=3, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None
    )
    # Otherwise the cluster drops for good a worker that is down again 15 s after a death.
    patience = dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"})
    with patience, cluster, Client(cluster, set_as_default=False) as client:
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [socket for process in processes for socket in process.net_connections()]
        assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {"127.0.0.1"}
        yield client


@pytest.fixture
def impatient_client(client):
    """Dask gives up on a task at the first death of its worker, which saves restarts."""

    def allow(failures, dask_scheduler):
        before, dask_scheduler.allowed_failures = dask_scheduler.allowed_failures, failures
        return before

    before = client.run_on_scheduler(allow, 0)
    yield client
    client.run_on_scheduler(allow, before)
    client.wait_for_workers(3, timeout=120)


def kill_workers_at(monkeypatch, log, deadly):
    """Makes the stints with these numbers kill their workers. Each logs the size of its file."""

    def stint(part, content, _seconds, *options):
        with log.open("a") as file:
            print(len(content), file=file)
        number = len(log.read_text().split())
        if number in deadly:
            os.kill(os.getpid(), signal.SIGKILL)
        return gf2slice.dask._run_stint(part, content, 0 if number < max(deadly) else 60, *options)

    monkeypatch.setattr(gf2slice.dask, "_run_stint", stint)


def test_a_shard_that_makes_progress_outlives_its_workers(impatient_client, tmp_path, monkeypatch):
    # It takes seconds, and the shortest stint takes a fifth of one.
    loops = {"k": "1..300", "a": "nonzero", "b": "nonzero"}
    search = gf2slice.Field(12).search("a*x^(2*k + 1) + b*x + Tr(a*x^(2*k + 3), 4)", loops)
    kill_workers_at(monkeypatch, tmp_path / "log", deadly=[2, 3, 5, 6])
    merge = gf2slice.dask.run(impatient_client, search, tmp_path / "results", shards=1)
    sizes = [int(size) for size in (tmp_path / "log").read_text().split()]
    assert 0 == sizes[0] < sizes[1] == sizes[3] < sizes[4] == sizes[6]
    assert merge.hits() == search.hits() != []


def test_a_shard_that_only_kills_workers_is_an_error(impatient_client, tmp_path, monkeypatch):
    kill_workers_at(monkeypatch, tmp_path / "log", deadly=range(1, 6))
    with pytest.raises(gf2slice.Error, match="shard 0 makes no progress"):
        gf2slice.dask.run(impatient_client, trinomials(4), tmp_path / "results", shards=1)
    assert len((tmp_path / "log").read_text().split()) == 3


def test_a_worker_is_killed_in_the_middle_of_a_shard(client, tmp_path):
    # A template with no shortcut, so that the shards take long enough to be caught running.
    loops = {"i": "2..254", "a": "nonzero", "b": "nonzero"}
    search = gf2slice.Field(8).search("a*x^i + b*x + Tr(a*x^(i + 2), 4)", loops)
    killed = []

    def kill_a_busy_worker(_progress):
        if not killed:
            states = client.run(lambda dask_worker: (os.getpid(), len(dask_worker.state.executing)))
            killed.extend([pid for pid, running in states.values() if running][:1])
            for pid in killed:
                os.kill(pid, signal.SIGKILL)

    merge = gf2slice.dask.run(client, search, tmp_path, shards=24, progress=kill_a_busy_worker)
    assert killed
    assert merge.hits() == search.hits() != []

    # Later tests want the whole cluster, and the nanny is starting a new worker.
    client.wait_for_workers(3, timeout=120)
    assert killed[0] not in client.run(os.getpid).values()


def test_a_restart_runs_only_the_missing_shards(client, tmp_path):
    def interrupt(progress):
        if progress.done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gf2slice.dask.run(client, trinomials(6), tmp_path, shards=12, progress=interrupt)
    recorded = {path: path.stat().st_ino for path in tmp_path.iterdir()}
    assert len(recorded) == 5

    steps = []
    merge = gf2slice.dask.run(client, trinomials(6), tmp_path, progress=steps.append)
    assert [(step.done, step.total) for step in steps] == [(done, 12) for done in range(6, 13)]
    assert recorded == {path: path.stat().st_ino for path in recorded}
    assert merge.hits() == trinomials(6).hits()

    assert gf2slice.dask.run(client, trinomials(6), tmp_path, progress=steps.append).hits()
    assert len(steps) == 7
    count = subprocess.check_output(["gf2slice", "merge", "--count", *tmp_path.iterdir()])
    assert int(count) == 162


def test_another_folder_is_refused_and_left_alone(client, tmp_path):
    gf2slice.dask.run(client, trinomials(4), tmp_path, shards=2)
    (tmp_path / "shard-0.jsonl").replace(tmp_path / "shard-1.jsonl")
    (tmp_path / "shard-0.jsonl").touch()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for search, shards, words in [
        (trinomials(5), None, "another search"),
        (trinomials(4), 3, "in 2 shards"),
        (trinomials(4).shard(0, 2), None, "whole search"),
        (trinomials(4), None, "than its name says"),
    ]:
        with pytest.raises(gf2slice.Error, match=words):
            gf2slice.dask.run(client, search, tmp_path, shards=shards)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}


def test_errors_and_undecided_candidates_reach_the_client(client, tmp_path):
    search = gf2slice.Field(6).search("Tr(x, m) + x", {"m": "1..6"})
    with pytest.raises(gf2slice.FormulaError, match="subfield"):
        gf2slice.dask.run(client, search, tmp_path / "error", shards=2)
    search = gf2slice.Field(127).search("x^7 + a*x^19 + x^1021", {"a": "[g, g^3]"})
    merge = gf2slice.dask.run(client, search, tmp_path / "undecided", shards=2, effort=8)
    assert [type(finding) for finding in merge.findings()] == [gf2slice.Undecided] * 2
    with pytest.raises(gf2slice.UndecidedError):
        merge.hits()


def test_the_slurm_scripts_with_the_array_variables_set_by_hand(tmp_path):
    def run(script, **variables):
        options = {"cwd": tmp_path, "env": os.environ | variables, "capture_output": True}
        return subprocess.run([SLURM / script], text=True, **options)

    def run_tasks(indices):
        for index in indices:
            task = run("search.sbatch", SLURM_ARRAY_TASK_ID=str(index), SLURM_CPUS_PER_TASK="1")
            assert task.returncode == 0, task.stderr

    run_tasks([0, 1, 2, *range(6, 16)])
    merge = run("merge.sbatch")
    assert merge.returncode == 3
    assert "missing shards: 3-5" in merge.stderr
    run_tasks([3, 4, 5])
    assert run("merge.sbatch").returncode == 0
    merged = gf2slice.Merge(tmp_path / "hits.jsonl")
    assert merged.search == trinomials()
    assert merged.hits() == trinomials().hits()


@pytest.mark.parametrize(("condition", "status"), [("gcd(d, 2^n-1) == 1", 0), ("d % 2 == 1", 1)])
def test_the_slurm_scripts_with_a_claim_over_several_fields(tmp_path, condition, status):
    job = f"-n 4..6 'x^d' --for 'd=1..2^n-2' --property permutation --iff '{condition}'"
    script, edits = re.subn(r"-n 8 .*nonzero", job, (SLURM / "search.sbatch").read_text())
    assert edits == 1
    options = {"cwd": tmp_path, "capture_output": True, "text": True, "timeout": 120}
    for index in range(16):
        variables = os.environ | {"SLURM_ARRAY_TASK_ID": str(index)}
        task = subprocess.run(["bash", "-c", script], env=variables, **options)
        assert task.returncode in (0, status), task.stderr
    merge = subprocess.run([SLURM / "merge.sbatch"], **options)
    whole = subprocess.run(["bash", "-c", f"gf2slice search {job} --count"], **options)
    assert (merge.returncode, merge.stdout) == (status, whole.stdout)
    assert len(merge.stdout.splitlines()) == 3
    assert (tmp_path / "hits.jsonl").exists()
