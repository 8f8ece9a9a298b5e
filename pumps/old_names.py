"""Keeps every released import path working, with a DeprecationWarning that names the new one."""

import inspect
import sys
import warnings
from collections.abc import Sequence
from functools import partial, wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# A released module, and the modules that now hold its names. Paths are below `pumps`.
MOVED = {
    "engine.attainable": ["engine.physics.attainable", "engine.assessment.attainable"],
    "engine.calculator": ["engine.explain.calculator"],
    "engine.chain": [
        "engine.assessment.chain",
        "engine.assessment.duty_chain",
        "engine.assessment.duty_results",
        "engine.assessment.results",
    ],
    "engine.comparison": ["engine.explain.comparison"],
    "engine.confidence": ["engine.assessment.ranges"],
    "engine.curves": ["engine.physics.curves"],
    "engine.documents": ["engine.explain.documents"],
    "engine.drivetrain": ["engine.physics.drivetrain"],
    "engine.electrical": ["engine.assessment.electrical"],
    "engine.fields": ["engine.inputs.fields", "engine.inputs.specs", "engine.inputs.measure_kinds"],
    "engine.findings": ["engine.assessment.findings", "engine.physics.npsh"],
    "engine.fluid": ["engine.physics.fluid"],
    "engine.head": ["engine.assessment.head"],
    "engine.installation": ["engine.assessment.installation"],
    "engine.logged_pump": ["engine.tracking.logged_pump"],
    "engine.measures.running": ["engine.measures.belt", "engine.measures.hours"],
    "engine.measures.speed": [
        "engine.measures.matching",
        "engine.measures.vfd",
        "engine.measures.trim",
    ],
    "engine.money": ["engine.economics.money"],
    "engine.motors": ["engine.physics.motors"],
    "engine.notes": ["engine.assessment.notes"],
    "engine.npsh": ["engine.physics.npsh", "engine.explain.npsh"],
    "engine.numerics": ["engine.physics.numerics"],
    "engine.operating_point": ["engine.groups.operating_point", "engine.explain.operating_point"],
    "engine.pipes": ["engine.physics.pipes", "engine.explain.dynamic_head"],
    "engine.planner": ["engine.economics.planner"],
    "engine.plots": ["engine.explain.plots"],
    "engine.profile": ["engine.tracking.profile"],
    "engine.proof": ["engine.tracking.proof"],
    "engine.prose": ["engine.explain.prose"],
    "engine.recommendation": ["engine.economics.recommendation"],
    "engine.records": ["engine.inputs.records"],
    "engine.results": [
        "engine.assessment.results",
        "engine.assessment.duty_results",
        "engine.physics.sizing",
    ],
    "engine.sizing": ["engine.physics.sizing"],
    "engine.snapshot": ["engine.explain.snapshot"],
    "engine.system": ["engine.assessment.system"],
    "engine.tables": ["engine.physics.tables"],
    "engine.traces": ["engine.tracking.traces"],
    "engine.units": ["engine.inputs.units"],
    "engine.validation": ["engine.inputs.validation"],
    "engine.working": [
        "engine.explain.working",
        "engine.explain.money_working",
        "engine.explain.steps",
    ],
    "files.building": ["files.fleet.building"],
    "files.choices": ["files.headers.choices"],
    "files.columns": ["files.headers.columns"],
    "files.curves": ["files.fleet.curves"],
    "files.dates": ["files.formats.dates"],
    "files.decoding": ["files.formats.decoding"],
    "files.delimited": ["files.formats.delimited"],
    "files.drafts": ["files.fleet.drafts"],
    "files.export": ["files.export.rows"],
    "files.fleet": ["files.fleet.reading"],
    "files.fleet_rows": ["files.fleet.gathering"],
    "files.grid": ["files.formats.grid"],
    "files.headers": ["files.headers.matching", "files.logs.matching"],
    "files.layout": ["files.headers.layout"],
    "files.limits": ["files.formats.limits"],
    "files.log_columns": ["files.logs.grouping", "files.logs.columns"],
    "files.log_values": ["files.logs.values"],
    "files.logs": ["files.logs.reading"],
    "files.mapping": ["files.headers.mapping"],
    "files.measur": ["files.peers.measur"],
    "files.measur_pumps": ["files.peers.measur_pumps"],
    "files.numbers": ["files.formats.numbers"],
    "files.remapping": ["files.headers.remapping"],
    "files.rows": ["files.headers.rows"],
    "files.sheet": ["files.formats.sheet"],
    "files.skipped": ["files.export.skipped"],
    "files.times": ["files.formats.times"],
    "files.unit_names": ["files.formats.unit_names"],
    "files.values": ["files.headers.values"],
    "files.vocabulary": ["files.headers.vocabulary"],
    "files.wording": ["files.headers.wording"],
    "files.workbook": ["files.formats.workbook"],
    "files.workbook_formats": ["files.formats.workbook_formats"],
    "files.workbook_process": ["files.formats.workbook_process"],
    "files.writers": ["files.export.writers"],
    "management.base": ["management.database"],
    "services.editing": ["services.sites", "services.filling"],
    "views.access": ["web.access"],
    "views.display": ["web.display"],
    "views.downloads": ["web.downloads"],
    "views.reports": ["web.drafts"],
    "views.start": ["views.health"],
}
# A released name, and what it is called now.
RENAMED = {
    "services.importing.Plan": "services.importing.ImportPlan",
    "engine.chain.peak_shaft_kw": "engine.assessment.chain.known_peak_shaft_kw",
    "engine.installation.install": "engine.assessment.installation.installation_of",
    "engine.measures.case.peak_shaft_kw": "engine.measures.case.case_peak_shaft_kw",
    "engine.measures.case.redone": "engine.measures.case.moved_to",
    "engine.recommendation.Plan": "engine.economics.recommendation.RecommendedPlan",
    "engine.working.Pen": "engine.explain.steps.OperandWriter",
    "services.planning.Plan": "services.planning.BudgetPlan",
    "services.editing.settle": "services.editing.validate_and_assess",
}
# A released module, and its functions' parameters that are renamed: {new name: released name}.
RENAMED_PARAMETERS = {"engine.working": {"operand": "pen"}}


def _with_released_parameters(thing: Any, renamed: dict[str, str]) -> Any:
    if not renamed or not inspect.isfunction(thing):
        return thing
    new_names = {old: new for new, old in renamed.items()}

    @wraps(thing)
    def released(*args: Any, **keywords: Any) -> Any:
        return thing(*args, **{new_names.get(key, key): value for key, value in keywords.items()})

    signature = inspect.signature(thing)
    parameters = [
        each.replace(name=renamed.get(name, name)) for name, each in signature.parameters.items()
    ]
    vars(released)["__signature__"] = signature.replace(parameters=parameters)
    return released


def _look_up(module: str, name: str) -> Any:
    """Stands in as a released module's __getattr__, so it is asked only for names that left."""
    if renamed := RENAMED.get(f"{module}.{name}"):
        places = [renamed]
    else:
        places = [] if name.startswith("__") else [f"{new}.{name}" for new in MOVED.get(module, ())]
    for place in places:
        new_module, _, new_name = f"pumps.{place}".rpartition(".")
        names = vars(import_module(new_module))
        # A module that the new one imports is not one of its names, and may be a real submodule.
        if new_name in names and not isinstance(names[new_name], ModuleType):
            # A released migration cannot be edited, so there is nobody to warn.
            if not sys._getframe(1).f_globals.get("__name__", "").startswith("pumps.migrations."):
                message = f"pumps.{module}.{name} is now pumps.{place}"
                warnings.warn(message, DeprecationWarning, stacklevel=2)
            return _with_released_parameters(names[new_name], RENAMED_PARAMETERS.get(module, {}))
    if name == "__all__" and module in MOVED and not _is_plain_module(module):
        return _public_names(module)
    raise AttributeError(f"module 'pumps.{module}' has no attribute '{name}'")


def _is_plain_module(module: str) -> bool:
    """False for one that is gone, or has become a package."""
    names = vars(sys.modules[f"pumps.{module}"])
    return "__file__" in names and "__path__" not in names


def _public_names(module: str) -> list[str]:
    """For `from old_module import *`."""
    names = [name for new in MOVED[module] for name in vars(import_module(f"pumps.{new}"))]
    names += [old.rpartition(".")[2] for old in RENAMED if old.rpartition(".")[0] == module]
    return [name for name in names if not name.startswith("_")]


class _Loader(SourceFileLoader):
    """Runs the module's file, if it still has one, and adds the names that left it."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module)["__getattr__"] = partial(_look_up, self.name.removeprefix("pumps."))


class _Finder:
    modules = {f"pumps.{name}" for name in (*MOVED, *(old.rpartition(".")[0] for old in RENAMED))}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self.modules:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Loader(name, ""))
        spec.loader = _Loader(name, spec.origin)
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder())
