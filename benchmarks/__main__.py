"""Prints medians and peak memory as Markdown tables. Linux and macOS only."""

import argparse
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.engine import engine_figures
from benchmarks.figures import Figure
from benchmarks.fleet import write_fleet
from benchmarks.installation import installation, median_run
from benchmarks.web import web_figures

_CALC = "calc --units us --flow 200 --head 100 --pump-efficiency 75 --motor-efficiency 92"


def _print(title: str, figures: Iterable[Figure]) -> None:
    print(f"\n| {title} | Result |\n|---|---|", flush=True)
    for work, result in figures:
        print(f"| {work} | {result} |", flush=True)


def _command_figures(folder: Path, sizes: list[int], runs: int) -> Iterator[Figure]:
    with installation() as fresh:
        yield Figure("`calc`", str(fresh.median(*_CALC.split(), runs=9)))
        few = write_fleet(folder, 200)
        yield Figure("`audit`, 200 pumps", str(fresh.median("audit", few, runs=9)))
        with_pdf = fresh.median("audit", few, "--pdf", folder / "audit.pdf", runs=runs)
        yield Figure("`audit --pdf`, 200 pumps with their sheets", str(with_pdf))
        for pumps in sizes:
            sheet = write_fleet(folder, pumps)
            audit = fresh.median("audit", sheet, "--format", "json", runs=runs)
            yield Figure(f"`audit --format json`, {pumps:,} pumps", str(audit))


def _database_figures(sheet: Path, url: str | None, runs: int, load_s: float) -> Iterator[Figure]:
    imports = []
    for _ in range(runs - 1):
        with installation(url) as fresh:
            imports.append(fresh.run("import_fleet", sheet))
    with installation(url) as fresh:
        yield Figure(
            "`import_fleet`", str(median_run([*imports, fresh.run("import_fleet", sheet)]))
        )
        for kind in ("csv", "xlsx"):
            output = fresh.folder / f"fleet.{kind}"
            export = fresh.median("export_fleet", "--output", output, runs=runs)
            yield Figure(f"`export_fleet`, {kind}", str(export))
        yield from web_figures(fresh, load_s)


def main() -> None:
    parser = argparse.ArgumentParser(prog="run.py benchmark", description=__doc__)
    add = parser.add_argument
    add("--pumps", type=int, nargs="+", default=[10_000, 100_000], help="at least 200")
    add("--postgresql", metavar="URL", help="a server on which databases may be made and dropped")
    add("--runs", type=int, default=3, help="of each long command")
    add("--load-seconds", type=float, default=60)
    options = parser.parse_args()
    databases = {"SQLite": None} | (
        {"PostgreSQL": options.postgresql} if options.postgresql else {}
    )
    with tempfile.TemporaryDirectory(prefix="pumpaudit-") as name:
        folder = Path(name)
        _print("Commands with no database", _command_figures(folder, options.pumps, options.runs))
        for database, url in databases.items():
            for pumps in options.pumps:
                sheet = write_fleet(folder, pumps)
                figures = _database_figures(sheet, url, options.runs, options.load_seconds)
                _print(f"{database}, {pumps:,} pumps", figures)
    # Last, as a process's peak memory starts from that of its parent.
    _print("Engine", engine_figures())


if __name__ == "__main__":
    main()
