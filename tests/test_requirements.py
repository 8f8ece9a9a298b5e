"""pyproject.toml's ranges, requirements.txt's pins and the code's imports agree."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, requires
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
MACHINES = [
    {"platform_system": system, "sys_platform": platform, "platform_machine": processor}
    for system, platform, processor in (
        ("Linux", "linux", "x86_64"),
        ("Linux", "linux", "aarch64"),
        ("Darwin", "darwin", "arm64"),
        ("Darwin", "darwin", "x86_64"),
        ("Windows", "win32", "AMD64"),
    )
]
THIS_MACHINE = {}
PYTHONS = ("3.11", "3.12", "3.13", "3.14")


def applies(requirement, machine, extras=()):
    marker = requirement.marker
    return not marker or any(marker.evaluate({**machine, "extra": name}) for name in ("", *extras))


def by_name(lines, machine):
    wanted = (Requirement(line) for line in lines if line and not line.startswith("#"))
    return {canonicalize_name(each.name): each for each in wanted if applies(each, machine)}


def pins_on(machine):
    return by_name((ROOT / "requirements.txt").read_text("utf-8").splitlines(), machine)


RANGES = by_name(PROJECT["dependencies"], THIS_MACHINE)
PINS = pins_on(THIS_MACHINE)


def needed_on(machine, lines=PROJECT["dependencies"], installed=PINS):
    """Every requirement that an install reaches, by the metadata of the installed packages."""
    needed, waiting = set(), list(by_name(lines, machine).values())
    while waiting:
        if (wanted := waiting.pop()) in needed:
            continue
        needed.add(wanted)
        # A package for another system is not here to be asked.
        if canonicalize_name(wanted.name) in installed:
            own = map(Requirement, requires(wanted.name) or ())
            waiting += [each for each in own if applies(each, machine, wanted.extras)]
    return needed


def test_the_package_asks_for_ranges_and_the_file_for_exact_versions():
    assert all({each.operator for each in pin.specifier} == {"=="} for pin in PINS.values())
    for name, wanted in RANGES.items():
        assert {each.operator for each in wanted.specifier} in ({">="}, {">=", "<"}), name
        assert wanted.extras == PINS[name].extras, name


@pytest.mark.parametrize("system", MACHINES, ids=lambda each: "-".join(each.values()))
def test_the_pins_are_all_that_an_install_needs_and_no_more(system):
    for python in PYTHONS:
        version = {"python_version": python, "python_full_version": f"{python}.0"}
        machine = system | version
        needed, pins = needed_on(machine), pins_on(machine)
        assert pins.keys() == {canonicalize_name(each.name) for each in needed}
        for wanted in needed:
            [exact] = pins[canonicalize_name(wanted.name)].specifier
            assert exact.version in wanted.specifier, wanted


def test_the_development_packages_are_pinned_with_all_that_they_need():
    lines = (ROOT / "requirements-dev.txt").read_text("utf-8").splitlines()
    lines.remove("-r requirements.txt")
    pins = PINS | by_name(lines, THIS_MACHINE)
    for wanted in needed_on(THIS_MACHINE, lines, pins):
        [exact] = pins[canonicalize_name(wanted.name)].specifier
        assert exact.operator == "==" and exact.version in wanted.specifier, wanted


def test_epanet_is_asked_for_only_where_it_has_a_wheel():
    has_it = [each["platform_machine"] for each in MACHINES if "epanet-plus" in pins_on(each)]
    assert has_it == ["x86_64", "AMD64"]
    assert "epanet-plus" not in pins_on(MACHINES[0] | {"python_version": "3.15"})


def imported_packages():
    for path in (*ROOT.glob("pumps/**/*.py"), *ROOT.glob("auditsite/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (each.name.partition(".")[0] for each in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_package_that_is_imported_is_named():
    optional = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    named = RANGES.keys() | by_name(optional, THIS_MACHINE)
    others = set(imported_packages()) - sys.stdlib_module_names - {"pumps", "auditsite"}
    sources = packages_distributions()
    unnamed = [
        name
        for name in others
        if not named & set(map(canonicalize_name, sources.get(name, [name])))
    ]
    assert unnamed == []
