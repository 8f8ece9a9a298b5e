"""The process that reads a workbook."""

import os
import pickle
import random
import signal
import subprocess
import sys
from io import BytesIO

import pytest
import xlsxwriter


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
    file, draw = BytesIO(), random.Random(1)
    with xlsxwriter.Workbook(file) as workbook:
        cells = [draw.randbytes(10_000).hex() for _ in range(20)]
        workbook.add_worksheet("Pumps").write_row(0, 0, cells)
    command = ["pumps.files.formats.workbook_process", *map(str, (2**32, 100, 2**30))]
    [(name, *_)] = answer_across_a_pause(command, file.getvalue())
    assert name == "Pumps"
