"""Uses the `pumpaudit` command beside this Python. Its argument is a clone to compare with."""

import os
import re
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

COMMAND = Path(sys.executable).with_name("pumpaudit")
PACKAGES = Path(sysconfig.get_path("purelib"))
CARRIED = ("docs/", "templates/")
PAGES = ("healthz", "login/", "calculator/", "admin/login/", "help/", "help/fleet")


def get(url: str) -> bytes:
    return build_opener(ProxyHandler({})).open(url).read()


def check_files(clone: str) -> None:
    listing = ["git", "-C", clone, "ls-files", "auditsite", "pumps", "docs", "templates"]
    for name in subprocess.check_output(listing, text=True).splitlines():
        installed = PACKAGES / ("auditsite" if name.startswith(CARRIED) else "") / name
        assert installed.is_file(), f"{name} is not installed"
        # By file, since epanet-plus installs a `docs` folder of its own.
        assert not (name.startswith(CARRIED) and (PACKAGES / name).exists()), f"{name} is astray"
    assert not (PACKAGES / "templates").exists()


def check_serving() -> None:
    serve = [str(COMMAND), "serve", "--demo", "--port", "0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            [address] = re.findall(r"http://\S+", server.stdout.readline())
            for page in PAGES:
                html = get(address + page).decode()
                for path in re.findall(r'"/(static/[^"]+|help/images/[^"]+)"', html):
                    assert get(address + path), path
        finally:
            server.terminate()


def check_commands(folder: Path) -> None:
    sheet, pdf = folder / "fleet.csv", folder / "audit.pdf"
    subprocess.run([COMMAND, "export_fleet", "--output", sheet], check=True)
    assert subprocess.check_output([COMMAND, "audit", sheet, "--pdf", pdf])
    assert b"FiraGO" in pdf.read_bytes()
    subprocess.run([COMMAND, "worker", "--once"], check=True)


with tempfile.TemporaryDirectory() as scratch:
    os.environ["PUMPAUDIT_DATA"] = scratch
    check_files(sys.argv[1])
    check_serving()
    check_commands(Path(scratch))
