"""Long work is shared with other processes, and comes out the same without them."""

import os
import pickle
import random
import signal
import subprocess
import sys
from dataclasses import replace
from io import BytesIO

import pytest
import xlsxwriter

from pumps.models import Assessment, Opportunity, Pump
from pumps.services import assessments, result_rows
from pumps.services.demo import load_demo
from pumps.services.helpers import share_out
from pumps.services.storing import store_pumps
from tests.examples import WORKED_EXAMPLE
from tests.services.helper_work import total_and_worker, total_at_home


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)


def results(work, batches, *, is_long=True):
    kept = []
    share_out(work, batches, lambda *pair: kept.append(pair), is_long=is_long)
    assert [batch for batch, _ in kept] == batches
    return [result for _, result in kept]


def test_two_helpers_give_their_results_in_order():
    # The third is far more than a pipe holds.
    batches = [[1, 2], [3], [1] * 500_000, [4, 5], [6]]
    totals, workers = zip(*results(total_and_worker, batches), strict=True)
    assert totals == (3, 3, 500_000, 9, 6)
    assert len(set(workers)) == 2
    assert os.getpid() not in workers


def test_short_work_stays_in_this_process():
    assert results(total_and_worker, [[1, 2]], is_long=False) == [(3, os.getpid())]


def test_the_work_of_a_helper_that_dies_is_done_here():
    assert results(total_at_home, [[os.getpid(), n, 1] for n in range(4)]) == [1, 2, 3, 4]


def test_the_work_is_done_here_if_no_helper_starts(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    assert results(total_and_worker, [[1], [2], [3]]) == [(n, os.getpid()) for n in (1, 2, 3)]


def test_an_error_in_the_work_is_raised_here():
    with pytest.raises(TypeError, match="unsupported operand"):
        results(total_and_worker, [[1], ["two"]])


@pytest.mark.skipif(os.name == "nt", reason="Windows has no signal 0")
def test_no_helper_outlives_a_failure_to_store():
    workers = []

    def fail_on_the_second(batch, result):
        workers.append(result[1])
        if batch == [2]:
            raise KeyError("disk")

    with pytest.raises(KeyError):
        share_out(total_and_worker, [[1], [2], [3], [4]], fail_on_the_second, is_long=True)
    assert len(workers) == 2
    for worker in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)


def answer_across_a_pause(command, given):
    """As when someone presses Ctrl-Z while the process is blocked in a long write."""
    with subprocess.Popen(
        [sys.executable, "-u", "-m", *command], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        process.stdin.write(given)
        process.stdin.close()
        beginning = process.stdout.read(1000)
        process.send_signal(signal.SIGSTOP)
        os.waitpid(process.pid, os.WUNTRACED)
        process.send_signal(signal.SIGCONT)
        return pickle.loads(beginning + process.stdout.read())


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot pause a process so")
def test_a_pause_loses_nothing_of_an_answer_even_with_unbuffered_output():
    work = pickle.dumps((bytes, 500_000))
    assert answer_across_a_pause(["pumps.services.helpers"], work) == bytes(500_000)

    file, draw = BytesIO(), random.Random(1)
    with xlsxwriter.Workbook(file) as workbook:
        cells = [draw.randbytes(10_000).hex() for _ in range(20)]
        workbook.add_worksheet("Pumps").write_row(0, 0, cells)
    command = ["pumps.files.formats.workbook_process", *map(str, (2**32, 100, 2**30))]
    [(name, *_)] = answer_across_a_pause(command, file.getvalue())
    assert name == "Pumps"


@pytest.fixture
def only_helpers_assess(monkeypatch):
    def begin():
        monkeypatch.setattr(assessments, "FEWEST_SHARED", 1)
        monkeypatch.setattr(result_rows, "assess", None)

    return begin


def stored_results():
    return [
        [{**row, "id": None} for row in model.objects.order_by("pk").values()]
        for model in (Assessment, Opportunity)
    ]


def test_helpers_store_what_one_process_does(manager, only_helpers_assess):
    load_demo(manager)
    assert Assessment.objects.exclude(group="").exists()
    assessments.reassess(Pump.objects.all())
    alone = stored_results()
    only_helpers_assess()
    assessments.reassess(Pump.objects.all())
    assert stored_results() == alone


def test_helpers_assess_new_pumps(site, only_helpers_assess):
    only_helpers_assess()
    store_pumps(pumps=[(site, replace(WORKED_EXAMPLE, tag=tag)) for tag in "AB"])
    # 200 gpm × 100 ft ÷ 3,960 ÷ 0.75 ÷ 0.92 × 0.7457 kW/hp × 2,000 h.
    kwh = Assessment.objects.values_list("annual_kwh", flat=True)
    assert list(kwh) == pytest.approx([10_916] * 2, rel=0.002)
