#!/usr/bin/env python3
"""Sets Pumpaudit up in .venv on first use, then runs it. Needs only Python 3.11 or later.

python3 run.py             serve on http://127.0.0.1:8000/
python3 run.py test        run the tests; --all adds the slow ones, such as those in a browser
python3 run.py benchmark   measure speed and memory
python3 run.py COMMAND     any other command, such as `audit FILE` or `help`
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
DEVELOPMENT_MODULES = {"test": "pytest", "benchmark": "benchmarks"}
QUICK_TESTS = ["pumps/engine", "tests/engine", "tests/files"]
# These start real processes or follow every link, and take longer than all the other tests.
SLOW_TESTS = [
    "tests/browser",
    "tests/common/cases/test_links.py",
    "tests/system/processes",
    "tests/system/released/test_stored_data.py",
]


def set_up(command: "list[str]", failure: str) -> None:
    # Standard output is kept for the command's own results.
    if subprocess.run(command, stdout=sys.stderr, cwd=ROOT, check=False).returncode:
        sys.exit(failure)


def install(requirements: str) -> None:
    """Does nothing if these requirements are installed and have not changed since."""
    digest = hashlib.sha256()
    for name in sorted({"requirements.txt", requirements}):
        digest.update((ROOT / name).read_bytes())
    stamp = VENV / f"{requirements}.installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest.hexdigest():
        return
    print(f"Installing {requirements} into .venv. This happens once.", file=sys.stderr, flush=True)
    if not PYTHON.exists() or not any(PYTHON.parent.glob("pip*")):
        set_up(
            [sys.executable, "-m", "venv", "--clear", str(VENV)],
            "Could not make a virtual environment. On Debian or Ubuntu, install python3-venv.",
        )
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    set_up([*pip, "-r", requirements], "Could not install the packages. Is the network up?")
    stamp.write_text(digest.hexdigest())


def hand_over(arguments: "list[str]") -> None:
    command = [str(PYTHON), *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    # On Windows, exec would return to the prompt while the program still ran.
    try:
        sys.exit(subprocess.run(command, check=False).returncode)
    except KeyboardInterrupt:
        sys.exit(130)


def pytest_options(given: "list[str]") -> "list[str]":
    """On every core, up to four. The options given come last, so they win."""
    quick = QUICK_TESTS if "--quick" in given else []
    # A path that is given runs even so.
    ignored = [] if "--all" in given else [f"--ignore={path}" for path in SLOW_TESTS]
    others = [option for option in given if option not in ("--quick", "--all")]
    cores = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
    return [*cores, *quick, *ignored, *others]


def main(arguments: "list[str]") -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Pumpaudit needs Python 3.11 or later.")
    if arguments and arguments[0] in DEVELOPMENT_MODULES:
        install("requirements-dev.txt")
        os.chdir(ROOT)
        options = pytest_options(arguments[1:]) if arguments[0] == "test" else arguments[1:]
        hand_over(["-m", DEVELOPMENT_MODULES[arguments[0]], *options])
    install("requirements.txt")
    if not arguments or (arguments[0].startswith("--") and arguments[0] != "--help"):
        arguments = ["serve", *arguments]
    hand_over([str(ROOT / "manage.py"), *arguments])


if __name__ == "__main__":
    main(sys.argv[1:])
