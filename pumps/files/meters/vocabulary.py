"""What a header's words say that its column holds."""

import re
from functools import lru_cache

from pumps.engine.tracking.readings import Kind
from pumps.files.formats.unit_names import split_currency
from pumps.files.meters import units
from pumps.files.meters.columns import Column, Form, Role
from pumps.files.meters.units import DIMENSION_OF


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_STARTS = _set("start from begin beginning starting commencing von beginn debut du desde")
_ENDS = _set("end to until through thru ending ended bis ende fin au hasta")
_EARLIER = _set("previous prev prior last opening old")
_LATER = _set("current present closing new curr")
_DATES = _set("date dates day datum fecha timestamp datetime dttm stamp zeitstempel dt when")
_TIMES = _set("time zeit uhrzeit heure hora hour")
_PERIODS = _set("period interval zeitraum periode periodo week")
_AROUND_DATES = _set(
    "bill billing billed service read reading meter of the local utc gmt usage consumption energy "
    "delivered received and on at settlement invoice statement cycle dd mm yyyy yy hh ss est pst "
    "exclusive inclusive"
)
_MONTHS = _set("month monat mois mes")
_IDS = _set("id no nr number num serial ref reference code nummer")
_USED = _set("usage use used consumption consumed verbrauch consommation consumo billed quantity")
_VAGUE = _set("value values units qty wert")
_REGISTER = _set(
    "reading readings read register totalizer totaliser counter index cumulative accumulated "
    "odometer zahlerstand stand lectura releve dial lifetime"
)
_RUNNING = _set("run running runtime operating pump meter etm elapsed betriebsstunden hourmeter")
_MONEY = _set("cost costs charge charges amount paid spend betrag kosten cout montant importe due")
_FEES = _set("tax taxes vat gst hst fee fees levy levies surcharge surcharges")
# A cost that has no other word is the whole bill's.
_WHOLE_BILL = _MONEY | _set(
    "total bill billed billing invoice invoiced current new monthly electric electricity utility "
    "net gross grand of the this period actual estimated sum gesamt gesamtbetrag netto brutto"
)
_WITH_TAX = _set("incl inc including with excl ex excluding before after")
_CHARGED = _set("generation")
BEFORE_TAX = _set("net netto excl ex excluding before")
_NO_COST = _set("balance previous prior arrears payment payments deposit")
_REMARKS = re.compile(r"(?i)[(\[](required|optional|pre-?filled)[)\]]")
_RATIOS = _set("per rate price pct percent factor intensity specific budget target forecast co2")
_RATIOS |= _set("carbon emissions baseline expected ytd variance change")
_RATINGS = _set("rated motor nameplate contract min minimum capacity")
_BANDS = _set("peak offpeak onpeak off on mid shoulder day night ht nt tier t1 t2 t3 weekend")
_BACKWARD = _set("reverse rev")
_IMPORTED = _set("import delivered forward fwd")
_MOST = _set("max maximum peak highest billed billing")
_PLAIN = _set(
    "total sum net gross active real energy power demand load import imported delivered in of the "
    "meter metered electric grid monthly daily interval hours hour avg average mean actual "
    "bought purchased supply x thousand us amount kilowatt period this mains forward fwd today"
)
_KNOWN = _USED | _VAGUE | _REGISTER | _EARLIER | _LATER | _STARTS | _ENDS | _PLAIN | _BANDS | _MOST
_KNOWN |= units.ELECTRIC | units.WATER | units.EXPORTED | (_RUNNING - {"pump"}) | {"time", "rate"}

# The rank of a column of types that names each row's fuel.
FUEL = 2
# The first that fits a header's words, with its rank.
_LABELS = [
    (re.compile(pattern), role, rank)
    for pattern, role, rank in (
        (r"new meter|(meter )?(replaced|changed|exchanged)", Role.NEW_METER, 1),
        (r"roll(ed)? ?over", Role.ROLLED_OVER, 1),
        (r"(meter|zahler|compteur|contador)( name| description)?", Role.METER, 3),
        (r"name|description|service point|supply point", Role.METER, 1),
        (r"mpan( core)?|nmi|esi ?id|pdl|prm|cups|icp|mprn", Role.SERIAL, 4),
        (r"(.* )?meter (id|no|nr|number|ref|serial.*)|zahlernummer", Role.SERIAL, 3),
        (r"serial( no| number)?|msn|(service|premise) (id|no|number)", Role.SERIAL, 2),
        (r"(account|acct)( id| no| num| number| name)?", Role.SERIAL, 1),
        (r"(site|(pump |pumping |lift )?station|facility|property|plant)( name)?", Role.SITE, 3),
        (r"(location|building|premises|standort|anlage)( name)?", Role.SITE, 2),
        (r"(site|station|building) (id|no|code|number)|(service |site )?address", Role.SITE, 1),
        (r"(pump|well|asset|equipment)( name| id| no| tag| number)?|tag", Role.PUMP, 1),
        (r"(flow )?direction|(import export|channel|suffix)|units? type", Role.TYPE, 1),
        (r"(\w+ )?(fuel|commodity)( type)?|(energy|utility) (type|source)", Role.TYPE, FUEL),
        (r"((meter|service|usage|consumption) )?type", Role.TYPE, 1),
        (r"utility|service|medium|measure(ment)?", Role.TYPE, 1),
        (r"(tou|time of use|rate|tariff) ?(period|band|type)|tou|time of use|band", Role.BAND, 1),
        (
            r"(usage |consumption |energy |meter )?(units?|uom)( of measure(ment)?)?|einheit",
            Role.UNIT,
            1,
        ),
        (r"(is )?estimat(e|ed|ion)( read(ing)?| bill| indicator)?|est", Role.QUALITY, 2),
        (r"actual (or )?estimated?|estimated? (or )?actual|a e|e a", Role.QUALITY, 2),
        (
            r"(read(ing)? |bill |data )?(quality|status|flag)|(read(ing)?|bill) type",
            Role.QUALITY,
            1,
        ),
        (r"notes?|comments?|remarks?|bemerkung|event", Role.NOTE, 1),
        (r"(meter |billing |ct )?(multiplier|mult|constant)|wandlerfaktor", Role.MULTIPLIER, 1),
        (r"currency|wahrung", Role.CURRENCY, 1),
        (r"(no of |number of |billing |billed |bill |service )?days( billed)?", Role.DAYS, 1),
        (r"year|yr|jahr|annee", Role.YEAR, 1),
    )
]


@lru_cache(maxsize=4096)
def by_header(label: str) -> Column:
    text, currency = split_currency(_REMARKS.sub("", label))
    words = units.words_of(text)
    for pattern, role, rank in _LABELS:
        if pattern.fullmatch(" ".join(words)) and not currency:
            return Column(label=label, role=role, rank=rank)
    return (
        _when(label, set(units.words_of(re.sub(r"\(.*\)", " ", label)) or words))
        or _cost(label, set(words), currency)
        or _amount(label)
    )


def _when(label: str, words: set[str]) -> Column | None:
    sides = _STARTS | _ENDS | _EARLIER | _LATER
    timely = words & (_DATES | _TIMES | _PERIODS | _MONTHS)
    if words - (timely | sides | _AROUND_DATES | {"year"}):
        return None
    if not timely and (not words & (_STARTS | _ENDS) or words & (_REGISTER | _USED)):
        return None
    if words & _USED and not words & (_DATES | _PERIODS | _MONTHS | _STARTS | _ENDS | {"time"}):
        return None
    if {"hour", "meter"} <= words or (words & _REGISTER and timely == {"hour"}):
        return None
    is_time = bool(words & _TIMES) and not words & (_DATES | _PERIODS)
    if (role := date_role(words)) != Role.DATE:
        return Column(label=label, role=Role(f"{role}_time") if is_time else role)
    if words & _MONTHS:
        return Column(label=label, role=Role.MONTH)
    # A bill is dated some days after the time that it is for.
    rank = 0 if words & {"invoice", "statement", "bill"} and not words & _PERIODS else 1
    rank += bool(words & (_DATES - {"day"})) and rank
    return Column(label=label, role=Role.TIME if is_time else Role.DATE, rank=rank)


def date_role(words: set[str]) -> Role:
    """Whether a column of dates holds starts, ends or neither, by its header's words."""
    if words & (_STARTS | _EARLIER):
        return Role.START
    return Role.END if words & (_ENDS | _LATER) else Role.DATE


def _cost(label: str, words: set[str], currency: str) -> Column | None:
    if not (currency or words & (_MONEY | _FEES) or words == {"total", "bill"}):
        return None
    if units.stated_unit(label).unit and not currency and words & _MONEY == {"amount"}:
        return None
    is_price = words & _RATIOS or "/" in label or "unit" in words
    is_other = words & (
        _DATES - {"day"} | _IDS | _NO_COST | units.WATER | units.EXPORTED - _CHARGED
    )
    if is_price or "%" in label or is_other or units.not_bought(words - units.REACTIVE):
        return Column(label=label)
    own = words - _WHOLE_BILL - (_WITH_TAX | _FEES if words & _WITH_TAX else set())
    own |= words & BEFORE_TAX
    if words & {"charge", "charges"} and "total" not in words:
        own |= words & units.ELECTRIC
    rank = 1 if own else 3 if "total" in words else 2
    return Column(label=label, role=Role.COST, rank=rank, currency=currency)


def _amount(label: str) -> Column:
    unit, rest = units.stated_unit(_REMARKS.sub("", label))
    if _KNOWN.issuperset(set(rest) - _BACKWARD):  # Unlike "Reverse osmosis kWh".
        rest = tuple("export" if word in _BACKWARD else word for word in rest)
    words, dimension = set(rest), DIMENSION_OF.get(unit, "")
    is_rate = dimension in ("power", "flow")
    is_ratio = words & (_RATIOS - {"rate"} if is_rate else _RATIOS) or (
        not is_rate and re.search(r"(?i)(wh|m3|m³|gal)\s*/", label)
    )
    if is_ratio or (words & (_IDS | {"date"}) and not unit):
        return Column(label=label)
    if is_rate and words & _RATINGS:
        return Column(label=label)
    kind = _kind(words, dimension)
    if dimension == "time" and kind is None:
        return Column(label=label)
    if not (kind or dimension or words & (_USED | _VAGUE | _REGISTER | units.GAS)):
        return Column(label=label)
    if other := units.not_bought({*words, unit}) or "gas or another supply" * (unit == "therms"):
        return Column(label=label, left_out=other)
    if kind == Kind.RUN_HOURS and not unit:
        unit = "h"
    named = [word for word in rest if word not in _KNOWN]
    bands = [word for word in rest if word in _BANDS] if dimension != "power" else []
    if bands and all(map(str.isdigit, named)):
        bands, named = bands + named, []
    return Column(
        label=label,
        role=Role.AMOUNT,
        kind=kind,
        unit=unit,
        form=_form(words, dimension, kind),
        band=" ".join(bands),
        subject=_as_written(label, named),
        rank=2 if words & {"total", *_IMPORTED} else 0 if "net" in words else 1,
    )


def _as_written(label: str, words: list[str]) -> str:
    """The part of the label from the first of these words to the last, as it was typed."""
    if not words:
        return ""
    pattern = r"[\W_]+(?:[^\W_]+[\W_]+)*?".join(map(re.escape, words))
    found = re.search(rf"(?<![^\W_]){pattern}(?![^\W_])", label[:200], re.IGNORECASE)
    return found[0] if found else " ".join(words)


def _kind(words: set[str], dimension: str) -> Kind | None:
    if dimension in ("volume", "flow"):
        return Kind.VOLUME
    if dimension == "time":
        return Kind.RUN_HOURS if not words or words & (_RUNNING | _REGISTER | {"total"}) else None
    if words & units.EXPORTED:
        return Kind.EXPORT
    if dimension in ("energy", "power") or words & units.ELECTRIC:
        return Kind.ELECTRICITY
    if dimension:
        return None
    if words & {"runtime", "etm", "betriebsstunden", "hourmeter"} or {"run", "time"} <= words:
        return Kind.RUN_HOURS
    if words & units.WATER:
        return Kind.VOLUME
    return Kind.ELECTRICITY if words & {"energy", "energie", "energia"} else None


def _form(words: set[str], dimension: str, kind: Kind | None) -> Form:
    if dimension in ("power", "flow"):
        return Form.PEAK if words & _MOST else Form.RATE
    if "today" in words:
        return Form.COUNTER
    if words & _USED and not words & {"cumulative", "accumulated", "lifetime"}:
        return Form.PREVIOUS if words & _EARLIER else Form.USED
    if words & (_EARLIER | _STARTS):
        return Form.PREVIOUS
    is_hour_meter = kind == Kind.RUN_HOURS and words & {"meter", "etm", "hourmeter"}
    return Form.REGISTER if words & (_REGISTER | _LATER | _ENDS) or is_hour_meter else Form.OPEN
