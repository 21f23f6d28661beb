"""The text of a table that is not Unicode. Nothing marks its code page, so Windows-1252 is tried and then doubted."""

import codecs
import re
from contextlib import suppress

import numpy as np

from lpmodel.errors import FileFormatError, InvalidValueError
from lpmodel.files.opening import as_utf8, quoted
from lpmodel.tables.cells import cell_name
from lpmodel.tables.grid import Grid, Kind

UTF8_BY_CHANCE = re.compile(r"[\x80-\ud7ff][\udc80-\udcff]|[\udc80-\udcff][\x80-\ud7ff]")
STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# What other code pages look like when they are read as Western.
NOT_WESTERN = re.compile(
    r"""
    # Other scripts give runs of accents, where Western words have one or two among plain letters.
    \ufffd | [^\x00-\x7f]{4} | (?<![A-Za-z\x80-\uffff]) [\xa1-\xff][\xc0-\xff]{1,2} (?![A-Za-z\x80-\uffff])
    # Polish, Romanian, and the code pages of DOS and the Mac give signs and capitals within words.
    | [A-Za-z][£¥¯±³¶¹º¼¾¿„”‡ƒŠŽŸ\u203a][a-z] | [£¯][aeiouy][a-z] | ª[a-z]{2}
    | [ƒ\u201a†‡\u02c6][^\x00-\x7f] | [a-z][ŠŽŸ\u201a]
    # Other Latin alphabets give Western letters where no Western language puts them.
    | (?i:
        è[aeiouykà-ÿ] | [à-ÿšž]è | [ìù]\w | [šž]\w*[ìù] | ò[aeouk] | eò  # Czech č ě ů ň
        | ø[aiáéíý] | øov | [aeiou]øe | \bøe[^nr] | pø\b                 # Czech ř
        | iê(?!n) | ê[bdgkwz] | œ(?!u|il) | [aeiouyœ]æ\b | ñ(?![aeiouà-ü])  # Polish ę ś ć ń
        | õ(?!e) | û[^clnrt\W] | ã[^eos\W] | [ðýþ]                       # Hungarian, Romanian and Turkish
    )
    """,
    re.VERBOSE,
)


def decoded(name: str, data: bytes, encoding: str | None) -> tuple[bytes, bool]:
    """The text as UTF-8, and whether its code page is a guess. A byte-order mark prevails over `encoding`."""
    if encoding is not None and not data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise InvalidValueError(f"{quoted(encoding)} is not a text encoding. Try utf-8 or cp1252.") from None
        except UnicodeError as error:
            raise FileFormatError(f"{name} is not in the encoding {encoding}: {error}.") from error
    data = as_utf8(name, data)
    with suppress(UnicodeDecodeError):
        if data.isascii() or data.decode():
            return data, False
    text = data.decode("utf-8", "surrogateescape")  # Windows-1252, alone or amid UTF-8
    text = data.decode("cp1252", "replace") if UTF8_BY_CHANCE.search(text) else text.translate(STRAY_BYTES)
    return text.encode(), True


def require_western(grid: Grid) -> None:
    foreign = [k for k, text in enumerate(grid.texts) if not text.isascii() and NOT_WESTERN.search(text)]
    for i, j in np.argwhere((grid.kinds == Kind.TEXT) & np.isin(grid.values, foreign))[:1].tolist():
        raise FileFormatError(
            f"{grid.source}, cell {cell_name(i, j)}: the text is not UTF-8, and as Western European it reads "
            f"{quoted(str(grid.cell(i, j)))}. Save it as UTF-8, or name its code page: cp1252 if that is right, or "
            "another such as cp1250 or cp1251 (encoding= in Python, --encoding in the command)."
        )
