"""The units that headings state, and how they convert."""

import math
import re
import unicodedata
from collections.abc import Hashable
from typing import NamedTuple

# For each kind of quantity, the spellings of a unit and its size.
SIZES: dict[str, dict[str, float]] = {
    "mass": {
        "ng": 1e-9, "μg ug mcg microgram micrograms": 1e-6, "mg milligram milligrams": 1e-3, "g gr gm gram grams": 1,
        "kg kilo kilos kilogram kilograms": 1e3, "t tonne tonnes": 1e6, "oz ounce ounces": 28.349523125,
        "lb lbs pound pounds": 453.59237,
    },
    "time": {
        "s sec secs second seconds": 1, "min mins minute minutes minuten minutter": 60,
        "h hr hrs hour hours std stunden timer heures horas": 3600,
    },
    "energy": {"kj": 1, "mj": 1e3, "gj": 1e6, "kcal": 4.184, "wh": 3.6, "kwh": 3.6e3, "mwh": 3.6e6, "gwh": 3.6e9},
    "volume": {"ml": 1e-3, "cl": 1e-2, "dl": 0.1, "l litre litres liter liters": 1, "hl": 100, "m3": 1e3},
    "length": {"mm": 1e-3, "cm": 1e-2, "m metre metres meter meters": 1, "km": 1e3, "ft feet": 0.3048},
    "area": {"m2": 1, "ha hectare hectares": 1e4, "acre acres": 4046.8564224},
    # These have no one size: a working day is not 24 hours, and a ton may be short or long.
    "mass in international units": {"iu ui": 1},
    "time in days": {"day days": 1},
    "time in weeks": {"week weeks": 1},
    "time in shifts": {"shift shifts": 1},
    "mass in tons": {"ton tons": 1},
    "volume in gallons": {"gal gallon gallons": 1},
    "share": {"% percent pct": 1},
    "money in dollars": {"$ usd": 1},
    "money in euros": {"€ eur": 1},
    "money in pounds": {"£ gbp": 1},
}  # fmt: skip
KNOWN = {word: (kind, size) for kind, sizes in SIZES.items() for words, size in sizes.items() for word in words.split()}
MULTIPLES = {"thousand": 1e3, "thousands": 1e3, "000": 1e3, "000s": 1e3, "million": 1e6, "millions": 1e6, "mn": 1e6}
BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
PER = re.compile(r"/|\b(?:per|pro|par|a|each)\b")
BASIS = re.compile(r"(?:/|\b(?:per|pro|par) ) ?(([1-9][0-9]{0,3})? ?([^\W\d]+[23]?))\b")
WORD = re.compile(r"[^\W\d_]+[23]?|[0-9][0-9,]*s?|[%$€£]")
ENDING = re.compile(r"(.+?)(?:[ _,]in)?[ _,]([^ _,0-9][^ _,]*)")
# After a name with no brackets, as in Iron_mg, a single letter is more often part of the name: Machine M, Vitamin H.
SURE_LETTERS = ("g", "%", "$", "€", "£")
NO_ENDINGS = ("min", "day", "week", "shift")  # as in Protein min and Night shift


class Unit(NamedTuple):
    text: str
    kind: str  # empty for a mere multiple, such as thousands
    size: float

    @property
    def quantity(self) -> str:
        return self.kind.partition(" in ")[0]


def ratio(source: Unit, target: Unit) -> float | None:
    """How many of the target make one of the source, if that is known."""
    if source.kind != target.kind and {source.quantity, target.quantity} != {"money", ""}:
        return None
    return 1.0 if math.isclose(source.size, target.size) else float(f"{source.size / target.size:.15g}")


def unit_of(text: object) -> Unit | None:
    """The unit that a text such as "mg/day", "1000 IU" or "machine hours" names, if it is a known one."""
    plain = unicodedata.normalize("NFKC", str(text or "")).strip("()[] ")
    words = WORD.findall(PER.split(plain.casefold())[0])
    is_money = any(KNOWN.get(word, ("",))[0].startswith("money") for word in words)
    kinds, size = [], 1.0
    for word in words:
        if word in MULTIPLES or re.fullmatch(r"1(,?000)+s?", word):
            size *= MULTIPLES.get(word) or float(word.replace(",", "").rstrip("s"))
        elif is_money and word in ("k", "m"):
            size *= 1e3 if word == "k" else 1e6
        elif word[0].isdigit():  # 100 g is a portion, not a unit
            return None
        elif word in KNOWN:
            kinds.append(KNOWN[word][0])
            size *= KNOWN[word][1]
    if len(kinds) > 1 or (not kinds and size == 1):
        return None
    return Unit(plain, "".join(kinds), size)


def is_unit(text: str) -> bool:
    """Whether a text is a unit with no name before it: "mg/100 g", but not "Iron (mg)" or "Machine hours"."""
    words = WORD.findall(PER.split(unicodedata.normalize("NFKC", text).casefold())[0])
    return bool(words) and words[0] in KNOWN and (len(text) > 1 or not text.isupper())


def split_unit(label: Hashable) -> tuple[str, Unit | None]:
    """The name and unit of "Iron (mg)", "Iron_mg" or "Iron, mg/100 g". With no known unit, all is the name."""
    name, unit = unicodedata.normalize("NFKC", str(label)), None
    for match in reversed(list(BRACKETED.finditer(name))):
        is_name = match[1] in ("S", "M", "H", "T") or (match[1] == "s" and name[: match.start()][-1:].isalpha())
        if not is_name and (found := unit_of(match[1])):  # unlike Shirts (M) and Hour(s)
            name, unit = name[: match.start()] + name[match.end() :], unit or found
    if unit is None:
        head = re.split(r"/|[ _]per[ _]|[ _]100 ?g$", name)[0].rstrip(" )")
        if (ending := ENDING.fullmatch(head)) and (ending[2] != "G" or name.isupper()):
            word = unicodedata.normalize("NFKC", ending[2]).casefold()
            if word in KNOWN and (len(word) > 1 or word in SURE_LETTERS) and word not in NO_ENDINGS:
                name, unit = ending[1], unit_of(word)
    return name.strip(" _,"), unit


def stated_unit(label: Hashable) -> Unit | None:
    """The unit of a label, which may also be spelled out anywhere in it, as in "Hours available"."""
    words = WORD.findall(PER.split(str(label).casefold())[0])
    spelled = [word for word in words if word in KNOWN and word.endswith("s") and len(word) > 2]
    return split_unit(label)[1] or (unit_of(spelled[0]) if len(spelled) == 1 else None)


def basis_of(label: Hashable) -> Unit | None:
    """What amounts are given per: 100 g for "Iron (mg/100 g)", and kg for "Price per kg"."""
    match = BASIS.search(unicodedata.normalize("NFKC", str(label)).casefold().replace("_", " "))
    if match is None or match[3] not in KNOWN:
        return None
    kind, size = KNOWN[match[3]]
    return Unit(match[1], kind, size * int(match[2] or 1))
