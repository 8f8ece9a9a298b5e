"""The manual's lists against the code: nothing is missing, and nothing is invented."""

import json
import re
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import call_command, get_commands, load_command_class
from django.core.management.base import BaseCommand

from pumps.engine.assessment.notes import FINDINGS
from pumps.engine.assessment.questions import Doubt
from pumps.engine.inputs.applications import SERVICES
from pumps.engine.inputs.measure_kinds import KINDS
from pumps.engine.inputs.next_steps import NextStep
from pumps.files.formats.unit_names import DIMENSIONS
from pumps.files.headers.columns import CURVE_FIELDS, FIELDS, RESULT_COLUMNS
from pumps.files.headers.groups import GROUPS
from pumps.files.logs.matching import LOG
from pumps.files.meters.mapping import TARGETS
from pumps.services.sites.demo import load_demo
from pumps.web.api import api

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "validation/data"
MANUAL = {path.stem: path.read_text("utf-8") for path in (ROOT / "docs").glob("*.md")}


def table(page, heading, number=0):
    """The rows of a table below that heading, as lists of cells."""
    below = re.split(rf"(?m)^#+ {heading}$", MANUAL[page])[1]
    lines = re.findall(r"(?m)(?:^\|.*\n)+", below)[number].splitlines()[2:]
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines]


def names(cell):
    """What it has in backticks. Those in brackets are values or examples, and do not count."""
    return set(re.findall(r"`([^`]+)`", re.sub(r"\([^)]*\)", "", cell)))


def listed(page, heading, column):
    return {name for row in table(page, heading) for name in names(row[column])}


def columns(fields):
    return {field.key + ("_*" if field.needs_unit else "") for field in fields.values()}


def run(*arguments):
    out = StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=StringIO())
    return out.getvalue()


def shapes(value):
    """The keys of each object in it, but for amounts by currency."""
    if isinstance(value, list):
        return {shape for each in value for shape in shapes(each)}
    if isinstance(value, dict) and not all(key.isupper() for key in value):
        return {frozenset(value)} | shapes(list(value.values()))
    return set()


def assert_json_is_as_listed(page, *outputs):
    documented = {frozenset(names(keys)) for _, keys in table(page, "JSON")}
    assert documented == shapes([json.loads(output) for output in outputs])


def test_the_columns_of_a_fleet_sheet():
    documented = listed("import", "The fleet sheet", 1)
    assert {name.replace("KIND", kind) for name in documented for kind in KINDS} == columns(FIELDS)


def test_the_units_of_its_columns():
    documented = {frozenset(names(units)) for _, units in table("import", "The fleet sheet", 1)}
    needed = {field.dimension for field in FIELDS.values() if field.needs_unit}
    assert documented == {frozenset(DIMENSIONS[dimension]) for dimension in needed}


def test_the_columns_of_curves_and_groups():
    assert listed("import", "Curves", 1) == {
        name + ("_*" if field.needs_unit else "") for name, field in CURVE_FIELDS.items()
    }
    assert listed("import", "Groups", 1) == columns(GROUPS.fields)


def test_the_columns_of_a_log():
    # A log's speed can have a unit, though it needs none.
    assert listed("logs", "Columns", 1) == columns(LOG.fields) - {"speed"} | {"speed_*"}


def test_the_columns_of_a_meter_file():
    stems = {re.sub(r"_(used|reading|counter)$", "", name) for name in TARGETS}
    assert listed("meters", "Columns", 0) == {
        re.sub(r"^(flow|volume)_.*", r"\1_*", stem) for stem in stems
    }
    [units] = (names(cell) for name, cell in table("meters", "Columns") if name == "`volume_*`")
    assert {f"volume_{unit}" for unit in units} == {s for s in stems if s.startswith("volume_")}


def test_the_columns_of_results():
    assert listed("import", "Exports", 1) == set(RESULT_COLUMNS)
    header = run("audit", ROOT / "pumps/demo/dairy.csv", "--format", "csv").splitlines()[0]
    assert listed("commands", "CSV", 1) == set(header.split(","))


def test_the_json_of_calc_and_rank(db):
    load_demo(None)
    calc = run("calc", "--units", "us", "--flow", "200", "--head", "100", "--json")
    assert_json_is_as_listed("commands", calc, run("rank", "--format", "json"))


def test_the_json_of_profile(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(re.search(r"(?s)```csv\n(.*?)```", MANUAL["logs"])[1])
    assert_json_is_as_listed("logs", run("profile", log, "--json"))


def test_the_json_of_meter():
    worn = (SAMPLES / "bills_wear.csv", "--baseline-until", "2022-01-01")
    billed = (SAMPLES / "load_2018.csv", "--tariff-file", SAMPLES / "tariff.time_of_use.json")
    assert_json_is_as_listed("meters", *(run("meter", *each, "--json") for each in (worn, billed)))


@pytest.mark.parametrize(
    ("page", "heading", "column", "codes"),
    [
        ("methods", "Findings", 0, FINDINGS),
        ("methods", "Sure savings", 0, Doubt),
        ("methods", "Fixes", 1, KINDS),
        ("methods", "Services", 0, SERVICES),
        ("fleet", "Next actions", 1, NextStep),
    ],
)
def test_the_codes(page, heading, column, codes):
    assert listed(page, heading, column) == set(codes)


def test_the_routes_of_the_api():
    documented = set()
    for cell in re.findall(r"(?m)^\| (`(?:GET|POST).*?) \|", MANUAL["api"]):
        methods, paths = re.findall(r"[A-Z]{3,}", cell), re.findall(r"/[^`]+", cell)
        documented |= {(method.lower(), path) for method in methods for path in paths}
    assert documented == {
        (method, re.sub(r"\w+_id}", "id}", path.removeprefix("/api/v1")))
        for path, methods in api.get_openapi_schema()["paths"].items()
        for method in methods
    }


def test_the_commands_and_their_options():
    ours = {name for name, app in get_commands().items() if app == "pumps"} - {"migrate"}
    assert {name.split()[0] for name in listed("commands", "Commands", 0)} == ours

    def options(command):
        return set(re.findall(r"--[a-z-]+", command.create_parser("", "").format_usage()))

    offered = set().union(*(options(load_command_class("pumps", name)) for name in ours))
    djangos = options(BaseCommand()) | {"--database"}
    pages = ("commands", "import", "logs", "meters", "tariffs", "reports")
    documented = set(re.findall(r"--[a-z][a-z-]*", "".join(MANUAL[page] for page in pages)))
    assert documented == offered - djangos


def test_the_settings():
    variable = re.compile(r"PUMPAUDIT_[A-Z_]*[A-Z]\b")
    sources = [*(ROOT / "auditsite").rglob("*.py"), *(ROOT / "pumps").rglob("*.py")]
    read = {name for path in sources for name in variable.findall(path.read_text("utf-8"))}
    assert set(variable.findall("".join(MANUAL.values()))) == read


@pytest.mark.parametrize("page", ["docs/architecture.md", "CONTRIBUTING.md"])
def test_the_paths_that_a_page_names_exist(page):
    paths = re.findall(r"`((?:pumps|templates|tests)/[^`]+)`", (ROOT / page).read_text("utf-8"))
    assert paths
    assert [path for path in paths if not (ROOT / path.replace("FEATURE", "meters")).exists()] == []
