"""Prints medians and peak memory as Markdown tables. Linux and macOS only."""

import argparse
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.engine import engine_figures
from benchmarks.figures import Figure, pace
from benchmarks.fleet import MOST_PUMPS_A_SHEET, write_fleet
from benchmarks.groups import group_figures
from benchmarks.installation import Installation, Run, installation, median_run
from benchmarks.limits import limit_figures
from benchmarks.log_year import log_page_figures, write_log
from benchmarks.meters import meter_figures
from benchmarks.scaling import scaling_figures
from benchmarks.tariffs import tariff_command_figures, tariff_figures
from benchmarks.waits import wait_figures
from benchmarks.web import web_figures

_CALC = "calc --units us --flow 200 --head 100 --pump-efficiency 75 --motor-efficiency 92"


def _print(title: str, figures: Iterable[Figure]) -> None:
    # Whole, since scipy's solver can print lines of its own.
    rows = [f"| {work} | {result} | {target} | {pace()} |" for work, result, target in figures]
    print(
        f"\n| {title} | Result | Target | Pace |", "|---|---|---|---|", *rows, sep="\n", flush=True
    )


def _command_figures(folder: Path, most: int, runs: int) -> Iterator[Figure]:
    with installation() as fresh:
        yield Figure("`calc`", str(fresh.median(*_CALC.split(), runs=9)))
        (few,) = write_fleet(folder, 200)
        yield Figure("`audit`, 200 pumps", str(fresh.median("audit", few, runs=9)))
        with_pdf = fresh.median("audit", few, "--full", "--pdf", folder / "audit.pdf", runs=runs)
        yield Figure("`audit --full --pdf`, 200 pumps with their sheets", str(with_pdf))
        log = fresh.median("profile", write_log(folder / "year.csv"), "--json", runs=runs)
        yield Figure("`profile`, a year of minutes", str(log))
        for pumps in (most // 10, most):
            (sheet,) = write_fleet(folder, pumps)
            audit = fresh.median("audit", sheet, "--format", "json", runs=runs)
            yield Figure(f"`audit --format json`, {pumps:,} pumps", str(audit))


def _import(fresh: Installation, sheets: list[Path]) -> Run:
    runs = [fresh.run("import_fleet", sheet) for sheet in sheets]
    return Run(sum(run.seconds for run in runs), max(run.peak_mb for run in runs))


def _database_figures(
    sheets: list[Path], pumps: int, url: str | None, runs: int, load_s: float
) -> Iterator[Figure]:
    imports = []
    for _ in range(runs - 1):
        with installation(url) as fresh:
            imports.append(_import(fresh, sheets))
    with installation(url) as fresh:
        yield Figure("`import_fleet`", str(median_run([*imports, _import(fresh, sheets)])))
        for kind in ("csv", "xlsx"):
            output = fresh.folder / f"fleet.{kind}"
            export = fresh.median("export_fleet", "--output", output, runs=runs)
            yield Figure(f"`export_fleet`, {kind}", str(export))
        yield Figure(
            "`rank --format json`", str(fresh.median("rank", "--format", "json", runs=runs))
        )
        yield from web_figures(fresh, pumps, load_s)


def main() -> None:
    parser = argparse.ArgumentParser(prog="run.py benchmark", description=__doc__)
    add = parser.add_argument
    add("--pumps", type=int, nargs="+", default=[2_000, 100_000], help="at least 200")
    add("--postgresql", metavar="URL", help="a server on which databases may be made and dropped")
    add("--runs", type=int, default=3, help="of each long command")
    add("--load-seconds", type=float, default=60)
    options = parser.parse_args()
    databases = {"SQLite": None} | (
        {"PostgreSQL": options.postgresql} if options.postgresql else {}
    )
    with tempfile.TemporaryDirectory(prefix="pumpaudit-") as name:
        folder = Path(name)
        most = min(max(options.pumps), MOST_PUMPS_A_SHEET)
        _print("Commands with no database", _command_figures(folder, most, options.runs))
        for database, url in databases.items():
            for pumps in options.pumps:
                sheets = write_fleet(folder, pumps)
                figures = _database_figures(sheets, pumps, url, options.runs, options.load_seconds)
                _print(f"{database}, {pumps:,} pumps", figures)
            _print(f"{database}, longest wait at 10,000 pumps", wait_figures(url))
            _print(f"{database}, groups", group_figures(url))
            _print(f"{database}, logs", log_page_figures(url))
            _print(f"{database}, meters", meter_figures(url))
            _print(f"{database}, tariffs", tariff_command_figures(url))
            _print(f"{database}, limits", limit_figures(url))
            _print(f"{database}, ten times the input", scaling_figures(url))
    # Last, as a process's peak memory starts from that of its parent.
    _print("Engine", engine_figures())
    _print("Tariffs", tariff_figures())


if __name__ == "__main__":
    main()
