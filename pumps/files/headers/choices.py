"""The usual spellings of yes and no, statuses, pump types and the other choices."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache

from pumps.engine.inputs.applications import SERVICES
from pumps.engine.inputs.specs import Choice
from pumps.files.formats.unit_names import CURRENCY_SIGNS, plain_letters

# fmt: off
_SPELLINGS: dict[str, dict[object, tuple[str, ...]]] = {
    "vfd": {
        True: ("y", "true", "t", "1", "x", "ja", "j", "oui", "si", "sim", "✓", "✔", "☑", "on",
            "vfd", "vsd", "asd", "inverter", "variable", "variable speed",
            "variable frequency drive", "integral", "integrated", "built in", "ecm", "ec",
            "ec motor", "vs", "afd", "frequency converter", "fu", "variador"),
        False: ("n", "false", "f", "0", "nein", "non", "nao", "none", "✗", "✘", "☐", "off", "dol",
            "direct on line", "across the line", "star delta", "wye delta", "soft start",
            "soft starter", "fixed", "fixed speed", "constant", "constant speed", "fvnr", "cs",
            "rvss", "ss", "starter", "contactor", "single speed"),
    },
    "running": {
        True: ("yes", "y", "true", "t", "1", "x", "ja", "j", "oui", "si", "sim", "✓", "✔", "☑",
            "on", "run", "running", "active", "started", "start", "ein"),
        False: ("no", "n", "false", "f", "0", "nein", "non", "nao", "none", "✗", "✘", "☐", "off",
            "stop", "stopped", "inactive", "idle", "standby", "not running", "aus"),
    },
    "status": {
        "in_service": ("active", "running", "operating", "operational", "duty", "lead", "lag",
            "online", "on", "in use", "in operation", "assist", "in service", "operable",
            "existing", "installed", "in betrieb", "activo", "en service", "ok", "normal",
            "available", "lag1", "lag2", "lag3", "yes", "working"),
        "standby": ("spare", "backup", "reserve", "idle", "emergency", "stand by"),
        "retired": ("decommissioned", "abandoned", "removed", "out of service", "inactive",
            "scrapped", "proposed", "planned", "future", "demolished", "disposed", "destroyed",
            "plugged", "capped", "obsolete", "mothballed", "disused", "not in use",
            "not in service", "oos", "under construction", "not installed", "replaced", "sold",
            "stillgelegt", "ausser betrieb", "hors service", "no"),
    },
    "pump_type": {
        "end_suction": ("end suction centrifugal", "ansi", "end suction ansi api", "close coupled",
            "base mounted end suction", "frame mounted", "es", "oh1", "oh2", "oh3", "oh4", "oh5",
            "inline", "vertical inline", "vil", "inline centrifugal", "base mounted", "monoblock",
            "norm pump"),
        "double_suction": ("split case", "horizontal split case", "hsc", "split casing",
            "vertical split case", "vsc", "split case centrifugal", "bb1"),
        "multistage": ("boiler feed", "multistage boiler feed", "vertical multistage",
            "horizontal multistage", "multistage centrifugal", "ring section", "bb3", "bb4", "bb5"),
        "vertical_turbine": ("vtp", "vt", "turbine", "line shaft turbine", "deep well turbine",
            "dwt", "line shaft", "can", "vs1", "vs6"),
        "axial_flow": ("axial", "propeller"),
        "sewage": ("non clog", "end suction sewage", "solids handling"),
        "submersible_sewage": ("submersible non clog", "submersible wastewater", "grinder",
            "submersible grinder", "submersible solids handling"),
        "slurry": ("end suction slurry",),
        "stock": ("end suction stock",),
        "api_double_suction": ("bb2",),
        "borehole": ("submersible well", "well submersible", "deep well submersible",
            "submersible borehole", "submersible turbine", "bore", "esp"),
        "circulator": ("circulating", "wet rotor", "glandless", "inline circulator",
            "wet rotor circulator"),
        "positive_displacement": ("pd", "progressive cavity", "progressing cavity", "pc", "pcp",
            "mono", "gear", "lobe", "rotary lobe", "twin screw", "piston", "plunger",
            "reciprocating", "diaphragm", "peristaltic", "hose", "metering", "vane"),
    },
    "drive": {
        "direct": ("direct drive", "direct coupled", "coupled", "close coupled", "coupling",
            "flexible"),
        "v_belt": ("belt", "belt drive", "belt driven", "vee belt"),
        "notched_belt": ("notched", "notched v belt", "cogged", "cogged belt", "cogged v belt"),
        "synchronous_belt": ("synchronous", "timing belt", "toothed belt"),
    },
    "efficiency_class": {
        "standard": ("std", "standard efficiency", "pre epact"),
        "energy_efficient": ("ee", "epact", "high efficiency", "high"),
        "premium": ("premium efficiency", "prem", "pe"),
    },
    "enclosure": {
        "enclosed": ("tefc", "tenv", "teao", "xp", "texp", "totally enclosed", "ip54", "ip55",
            "ip56", "ip65", "ip68"),
        "open": ("odp", "drip proof", "open drip proof", "wp1", "wpi", "wp2", "wpii", "ip23"),
    },
    "phases": {
        3: ("3 ph", "3 phase", "three phase", "3ø", "3φ"),
        1: ("1 ph", "1 phase", "single phase", "1ø", "1φ"),
    },
    "convention": {
        "us": ("imperial", "US units", "US (NEMA motors, hp)"),
        "si": ("metric", "SI (IEC motors, kW)"),
    },
    "application": {key: service.spellings for key, service in SERVICES.items()},
    "duty_type": {
        "flow": ("flow duty", "continuous"),
        "volume": ("volume duty", "batch"),
    },
    "control": {
        "throttle": ("throttled", "throttling", "valve", "control valve", "throttle valve"),
        "bypass": ("recirculation", "spill back", "three way valve"),
        "on_off": ("start stop", "float", "floats", "float switch", "level switch",
            "pressure switch"),
        "speed": ("vfd", "vsd", "variable speed", "speed control"),
    },
    "energy_source": {
        "electric": ("electricity", "electrical", "elec", "electric motor", "grid", "mains",
            "utility", "strom"),
        "diesel": ("diesel engine",),
        "gas": ("natural gas", "nat gas", "ng", "propane", "lpg", "gas engine"),
        "other": ("gasoline", "petrol", "steam", "steam turbine", "engine", "pto", "solar", "wind",
            "air"),
    },
    "role": {
        "duty": ("lead", "primary", "working"),
        "assist": ("lag", "lag1", "lag2", "lag3", "lag4", "lag5", "follow",),
        "standby": ("spare", "backup", "reserve", "emergency"),
    },
}
_YES_OR_NO: dict[object, tuple[str, ...]] = {
    "yes": ("y", "true", "1", "x", "ja", "oui", "si"),
    "no": ("n", "false", "0", "nein", "non"),
}
_SPELLINGS |= {"flow_varies": _YES_OR_NO, "pressure_reset": _YES_OR_NO}
_KINDS_OF_WATER = (
    "chilled", "cooling", "condenser", "cold", "hot", "heating", "heatinghot", "raw", "potable",
    "drinking", "clean", "clear", "fresh", "waste", "storm", "ground", "well", "river", "treated",
    "process", "domestic", "domestichot", "domesticcold", "city", "tower", "reclaimed", "feed",
    "boilerfeed", "irrigation", "surface", "rain", "pool", "fire", "filtered", "service", "",
)
_WATERS = {
    *(f"{kind}water" for kind in _KINDS_OF_WATER),
    "sewage", "rawsewage", "effluent", "condensate", "h2o", "hw", "chw", "cw", "hhw", "dhw", "cdw",
    "lthw", "wasser", "abwasser", "agua", "eau",
}
# fmt: on
# Shorter words are parts of too many longer ones.
_SHORTEST_TELLING_WORD = 4
_NEGATION = re.compile(r"\b(not|non|no|out|without|never|former(ly)?)\b")


@lru_cache(maxsize=4096)
def squashed(text: str) -> str:
    """
    >>> squashed("V-Belt."), squashed("3.0"), squashed("✓")
    ('vbelt', '3', '✓')
    """
    whole = re.sub(r"(?<=\d)[.,]0+$", "", text)
    return re.sub(r"[\W_]+", "", plain_letters(whole).casefold()) or text


def _beyond_yes_and_no(fitted: bool) -> set[str]:
    words = set(_SPELLINGS["vfd"][fitted]) - set(_SPELLINGS["running"][fitted])
    return set(map(squashed, words))


VFD_WORDS, FIXED_SPEED_WORDS = _beyond_yes_and_no(True), _beyond_yes_and_no(False)


def _texts(attribute: str, spec: Choice) -> dict[str, object]:
    others = _SPELLINGS.get(attribute, {})
    return {
        text: value
        for value, label in spec.options.items()
        for text in (str(value), label, *others.get(value, ()))
    }


def spellings(attribute: str, spec: Choice) -> dict[str, object]:
    return {squashed(text): value for text, value in _texts(attribute, spec).items()}


def known_spelling(text: str, known: Mapping[str, object]) -> str | None:
    """The key of `known` that the text is, with or without the word "pump" after it."""
    spelling = squashed(text)
    bare = re.sub(r"pumps?$", "", spelling)
    return spelling if spelling in known else bare if bare in known else None


def likely_meanings(text: str, attribute: str, spec: Choice) -> list[object]:
    """What an unknown value may stand for: by a word in it, as a slip, or as an abbreviation.

    >>> from pumps.engine.inputs.fields import PUMP
    >>> [likely_meanings(text, "status", PUMP["status"]) for text in ("AB", "Abandoned 2019")]
    [['retired'], ['retired']]
    """
    known, code = spellings(attribute, spec), squashed(text)
    if _NEGATION.search(text.casefold()):
        return [value for value in ("retired", False) if value in spec.options]
    inside = [each for each in known if len(each) >= _SHORTEST_TELLING_WORD and each in code]
    in_order = re.compile(".*".join(map(re.escape, code[:8])))
    found = (
        sorted(inside, key=len)[-1:]
        or (get_close_matches(code, known, 1, 0.8) if len(code) >= _SHORTEST_TELLING_WORD else [])
        or [each for each in known if each.startswith(code)]
        or [each for each in known if len(code) <= 5 and in_order.match(each)]
    )
    return list(dict.fromkeys(known[each] for each in found))


def currency_code(text: str) -> str:
    return CURRENCY_SIGNS.get(text, (text.upper(),))[0]


def is_water(fluid: str) -> bool:
    """True for the waters of buildings and treatment works, which weigh as water does."""
    return squashed(fluid) in _WATERS
