from io import StringIO

import pytest

from pumps.management.base import Command


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_drawn_on_a_terminal_only(terminal, monkeypatch, capsys):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    stream = StringIO()
    stream.isatty = lambda: terminal
    items = list(Command(stderr=stream).tracked("Assessing", range(1200), 1200))
    assert items == list(range(1200))
    drawn = capsys.readouterr()
    assert ("Assessing" in drawn.err, drawn.out) == (terminal, "")
