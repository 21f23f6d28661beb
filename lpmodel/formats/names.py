"""Names that other programs can read."""

import re
import unicodedata
from collections.abc import Callable, Sequence

from lpmodel.files.naming import unused_name

LONGEST = 240  # bytes: the formats allow 255, and a suffix may follow
TO_PARENTHESES = str.maketrans("[]", "()")

_MPS_KEYWORDS = (
    "NAME|OBJSENSE|OBJSENS|OBJNAME|ROWS|COLUMNS|RHS|RANGES|BOUNDS|ENDATA|SOS|SETS|QUADOBJ|Q[CS]?MATRIX|[QC]SECTION|"
    "INDICATORS|GENCONS|PWL...|SCENARIOS|LAZYCONS|USERCUTS|DELAYEDROWS|MODELCUTS|'MARKER'"
)
_LP_KEYWORDS = (
    r"(min|max)(imi[zs]e|imum)?|subject|such|st\.?|s\.t\.|bounds?|gen|generals?|gencons(trs)?|int|integers?|bin|"
    r"binary|binaries|semis?|sos[12]?|end|free|lazy|user|multi|pwl(obj)?|scenario|s\.[ci]\.|p\.i\."
)
_MPS_BAD_START = re.compile(rf"$|[$*]|({_MPS_KEYWORDS})$", re.IGNORECASE)
# A reader that tries a number first would take 2nd, e5, inflow and nanny for one.
_LP_BAD_START = re.compile(rf"$|[\d.,(]|e\d|e$|inf|nan|({_LP_KEYWORDS})$", re.IGNORECASE)
_LP_BAD_LETTER = re.compile(r"[^A-Za-z0-9_!#$%&(),.?@{}|~']")
_LP_BALANCED = re.compile(r"[^()]*(\([^()]*\)[^()]*)*")


def mps_name(name: str) -> str:
    if " " in name or not name.isprintable():
        name = "".join(letter if letter.isprintable() and letter != " " else "_" for letter in name)
    name = name.encode()[:LONGEST].decode(errors="ignore")
    return "_" + name if _MPS_BAD_START.match(name) else name


def lp_name(name: str) -> str:
    if not name.isascii():
        name = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    name = _LP_BAD_LETTER.sub("_", name.translate(TO_PARENTHESES))[:LONGEST]
    if not _LP_BALANCED.fullmatch(name):
        name = name.replace("(", "_").replace(")", "_")
    return "_" + name if _LP_BAD_START.match(name) else name


def distinct_names(names: Sequence[str], mend: Callable[[str], str]) -> list[str]:
    """Legal names, as distinct as the given ones. A name that is legal already is never changed."""
    mended = [mend(name) for name in names]
    if len(set(mended)) == len(mended):
        return mended
    taken = {new for new, name in zip(mended, names, strict=True) if new == name}
    for k, (new, name) in enumerate(zip(mended, names, strict=True)):
        if new != name:
            mended[k] = unused_name(f"{new}_{k}" if new in taken else new, taken)
    return mended
