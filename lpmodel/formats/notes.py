"""What MPS and LP cannot say, kept in comments at the top of the files that we write.

Other programs skip these comments and get an equivalent model; we read them and get the same one. Each is a JSON list:

    ["model", name]                 the model's name
    ["variable", written, name]     a name that the format does not allow; "row" likewise
    ["brackets"]                    in all other names, parentheses stand for square brackets
    ["range", low row, high row]    the two rows are the sides of one
    ["constant", name]              this variable is fixed at 1, and only carries the objective's constant
    ["finite"]                      a bound of 1e20 or more is meant as written
"""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.convex_parts import OBJECTIVE, ConvexParts
from ipm.core.form import compressed
from lpmodel.errors import FileFormatError
from lpmodel.files.naming import unused_name
from lpmodel.files.opening import Source, quoted
from lpmodel.formats.names import distinct_names
from lpmodel.formats.quadratic import quadratics_of
from lpmodel.program import Program, indicators_of, switches_in

Note = list[str]

NO_LIMIT = 1e20  # programs write "no bound" as 1e20, 1e30 or 1e100
MARK = "lpmodel: "
NOTE_LINE = re.compile(rb"[*\\] " + MARK.encode() + rb'(\["[^\n]*\])\s*')
TO_BRACKETS = str.maketrans("()", "[]")


def portable(program: Program, mend: Callable[[str], str], split: Flags) -> tuple[Program, list[Note]]:
    """An equivalent program with legal names and the `split` rows as two each, and the notes that undo this."""
    _check_bounds(program.variable_names, program.lower, program.upper)
    _check_bounds(program.row_names, program.row_lower, program.row_upper)
    originals = {"variable": list(program.variable_names), "row": _constraint_names(program)}
    written = {kind: distinct_names(names, mend) for kind, names in originals.items()}
    title = mend(program.name) if program.name else ""
    notes = [["model", program.name]] if title != program.name else []
    notes += _name_notes(originals, written)
    bounds = np.abs(np.concatenate([program.lower, program.upper, program.row_lower, program.row_upper]))
    if ((bounds >= NO_LIMIT) & (bounds < np.inf)).any():
        notes.append(["finite"])
    program = _with_constraint_names(replace(program, name=title, variable_names=written["variable"]), written["row"])
    return _split_rows(program, split, notes), notes


def comment_lines(notes: list[Note], comment: str) -> str:
    return "".join(f"{comment} {MARK}{json.dumps(note)}\n" for note in notes)


def restored(program: Program, source: Source) -> Program:
    """The program that a file's author meant. A note that no longer fits, after an edit, has no effect."""
    notes = _read_notes(source.text)
    if ["finite"] not in notes:
        lower, upper = _widened(program.lower, program.upper)
        row_lower, row_upper = _widened(program.row_lower, program.row_upper)
        program = replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    if not notes:
        return program
    program = _join_rows(program, _pairs(notes, "range"))
    brackets = ["brackets"] in notes
    return replace(
        _with_constraint_names(program, _renamed(_constraint_names(program), _pairs(notes, "row"), brackets)),
        name=next((note[1] for note in notes if len(note) == 2 and note[0] == "model"), program.name),
        variable_names=_renamed(program.variable_names, _pairs(notes, "variable"), brackets),
    )


def without_constant(source: Source) -> Source:
    """An LP file with its objective's constant as a plain number, unless its variable has been put to other use."""
    for name in [note[1] for note in _read_notes(source.text) if len(note) == 2 and note[0] == "constant"][:1]:
        word = re.escape(name.encode(errors="ignore"))
        text, terms = re.subn(rb" (?<=[0-9] )%b(?=\s+Subject To)" % word, b"", source.text, count=1)
        text, bounds = re.subn(rb"\n %b = 1(?=[ \t\r]*\n)" % word, b"\n", text, count=1)
        if terms and bounds and not re.search(rb'%b(?<![\w"]%b)(?!\w)' % (word, word), text):
            return replace(source, text=text)
    return source


def _constraint_names(program: Program) -> list[str]:
    return [*program.row_names, *(each.name for each in program.sets)]


def _with_constraint_names(program: Program, names: Sequence[str]) -> Program:
    height = len(program.row_lower)
    sets = tuple(each._replace(name=name) for each, name in zip(program.sets, names[height:], strict=True))
    return replace(program, row_names=names[:height], sets=sets)


def _check_bounds(names: Sequence[str], lower: Floats, upper: Floats) -> None:
    for k in np.flatnonzero((lower == np.inf) | (upper == -np.inf))[:1]:
        raise FileFormatError(f"{quoted(names[int(k)])} has an infinite bound that no value meets; no file can say so.")


def _name_notes(originals: dict[str, list[str]], written: dict[str, list[str]]) -> list[Note]:
    names = [[kind, new, old] for kind in written for new, old in zip(written[kind], originals[kind], strict=True)]
    changed = [note for note in names if note[1] != note[2]]
    beyond_brackets = [note for note in names if note[1].translate(TO_BRACKETS) != note[2]] if changed else []
    return [["brackets"], *beyond_brackets] if len(beyond_brackets) < len(changed) else changed


def _split_rows(program: Program, split: Flags, notes: list[Note]) -> Program:
    if not split.any():
        return program
    origin = np.repeat(np.arange(len(split)), 1 + split)
    highs = np.flatnonzero(np.diff(origin) == 0) + 1
    program = _with_rows(program, origin)
    program.row_upper[highs - 1], program.row_lower[highs] = np.inf, -np.inf
    names, taken = list(program.row_names), set(_constraint_names(program))
    for i in highs.tolist():
        names[i] = unused_name(f"{names[i]}_high", taken)
        notes.append(["range", names[i - 1], names[i]])
    return replace(program, row_names=names)


def _join_rows(program: Program, pairs: dict[str, str]) -> Program:
    if not pairs:
        return program
    names = program.row_names
    lows = np.array([i for i in range(len(names) - 1) if pairs.get(names[i]) == names[i + 1]], dtype=int)
    curved = list(quadratics_of(program))
    lows = lows[(np.diff(lows, prepend=-2) > 1) & ~np.isin(lows, curved) & ~np.isin(lows + 1, curved)]
    rows = program.A.tocsr()
    switches = switches_in(program)
    equal = (np.diff((rows[lows] != rows[lows + 1]).indptr) == 0) & (switches[lows] == switches[lows + 1])
    lows = lows[equal & (program.row_upper[lows] == np.inf) & (program.row_lower[lows + 1] == -np.inf)]
    row_upper = program.row_upper.copy()
    row_upper[lows] = row_upper[lows + 1]
    return _with_rows(replace(program, row_upper=row_upper), np.delete(np.arange(len(names)), lows + 1))


def _with_rows(program: Program, rows: Indices) -> Program:
    A, quadratics = program.A.tocsr()[rows].tocsc(), quadratics_of(program)
    origins = [(OBJECTIVE, OBJECTIVE), *enumerate(rows.tolist())] if quadratics else []
    return replace(
        program,
        A=compressed(A.data, A.indices, A.indptr, A.shape),
        row_lower=program.row_lower[rows],
        row_upper=program.row_upper[rows],
        row_names=[program.row_names[i] for i in rows.tolist()],
        indicators=indicators_of(switches_in(program)[rows]),
        convex=program.convex and ConvexParts({new: quadratics[old] for new, old in origins if old in quadratics}),
    )


def _read_notes(text: bytes) -> list[Note]:
    notes, position = [], 0
    while match := NOTE_LINE.match(text, position):
        position = match.end()
        try:
            note = json.loads(match[1])
        except (ValueError, RecursionError):
            continue
        if all(isinstance(part, str) for part in note):
            notes.append(note)
    return notes


def _pairs(notes: list[Note], kind: str) -> dict[str, str]:
    return {note[1]: note[2] for note in notes if len(note) == 3 and note[0] == kind}


def _renamed(names: Sequence[str], originals: dict[str, str], brackets: bool) -> Sequence[str]:
    renamed = [originals.get(name, name.translate(TO_BRACKETS) if brackets else name) for name in names]
    return renamed if len(set(renamed)) == len(renamed) else names


def _widened(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    apart = lower < upper
    return np.where(apart & (lower <= -NO_LIMIT), -np.inf, lower), np.where(apart & (upper >= NO_LIMIT), np.inf, upper)
