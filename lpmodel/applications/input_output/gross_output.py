"""The output of each sector: where its inputs and its value added come to the same as its sales."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.applications.input_output import words
from lpmodel.applications.input_output.block import MANY, Block, Side
from lpmodel.applications.input_output.sums import Precision, Runs, is_distinctive, parts, totals
from lpmodel.applications.roles import CAPACITY, COST, DEMAND
from lpmodel.errors import InvalidValueError, UnknownNameError
from lpmodel.files.opening import quoted

SECTORS = -1  # stands for the sum of all sectors among the lines of a margin
ROW_SUMS = "row sums"  # what the user says for an output that no line states
OVERRULE = "(output_row= in Python, --output-row in the command)"
BALANCE = 0.005  # how far the rows and the columns of a published table may be apart
STATED = 0.01  # how far a row may be from its total, in a table that was rounded by hand
TRIED_ROWS = 60


@dataclass(frozen=True)
class Output:
    amounts: Floats
    origin: str  # in words
    row: int | None = None
    is_balanced: bool = False  # whether the rows of the table and its columns both come to it
    adds_up: bool = False  # whether at least the one or the other do
    doubts: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Candidate:
    """A row that may be the output, or with no `row` the sums of the rows. `inputs` are the margins that make it up."""

    row: int | None
    amounts: Floats
    inputs: list[int] | None
    is_sold: bool  # whether the rows come to it


class Margin:
    """The primary inputs or the final uses, by sector, with the totals among them told from their parts."""

    def __init__(self, side: Side, lines: list[int], amounts: Floats, sums: Floats, precision: Precision) -> None:
        self.axis, self.lines = side.axis, lines
        self.amounts = {SECTORS: sums} | dict(zip(lines, amounts, strict=True))
        self.terms = len(sums) + len(lines)
        # The sum of the sectors carries the rounding of them all.
        wide = Precision(precision.unit * max(1, len(sums) ** 0.5), precision.slack)
        self.runs: Runs = totals(
            [SECTORS, *lines], len(sums), lambda some, part: self.stack(some)[:, part], wide, self._may_add
        )
        self.leaves = [line for line in lines if line not in self.runs and self.amounts[line].any()]

    def stack(self, lines: Sequence[int]) -> Floats:
        return np.array([self.amounts[line] for line in lines]).reshape(len(lines), len(self.amounts[SECTORS]))

    def _may_add(self, total: int, run: list[int]) -> bool:
        """In a small table, exports may well equal two other uses by chance."""
        if total == SECTORS or is_distinctive(self.amounts[total]):
            return total != SECTORS
        labels = self.axis.labels(total)
        if words.any_plays(labels, (*words.KINDS_OF_USE, *words.PRIMARY_INPUT)) and not words.any_plays(
            labels, ("value added",)
        ):
            return False
        if run == [SECTORS]:
            rest = self.stack([SECTORS, *self.lines[:-1]]).sum(axis=0)
            is_part = total == self.lines[-1] or np.array_equal(rest, self.amounts[self.lines[-1]])
            return not words.any_plays(labels, (*words.FINAL_USE, *words.VALUE_ADDED)) and (
                not is_part
                or words.any_plays(labels, ("intermediate", "subtotal"))
                or (self.axis.kind == "row" and total == self.lines[-1])
            )
        if SECTORS in run:
            return not words.any_plays(labels, (*words.FINAL_USE, *words.VALUE_ADDED))
        return len(run) > 1 or words.any_plays(labels, (*DEMAND, "total", "value added"))

    def summed(self, without: Sequence[int] = ()) -> Floats:
        return self.stack([SECTORS, *(line for line in self.leaves if line not in without)]).sum(axis=0)

    def outermost(self, before: int | None = None) -> list[int]:
        """The lines that are no part of a subtotal, and no running total."""
        inner = {line: run for line, run in self.runs.items() if SECTORS not in run}
        covered = {part for run in inner.values() for part in run}
        nested = {
            line
            for line, run in inner.items()
            for other, more in inner.items()
            if set(run) < set(more) or (run == more and other < line)
        }
        lines = [
            line for line in self.lines if line not in covered | nested and (line in inner or line not in self.runs)
        ]
        return [line for line in lines if before is None or line < before]


def gross_output(block: Block, flows: Floats, wanted: Hashable | None) -> Output:
    identity = Identity(block, flows)
    return identity.found() if wanted is None else identity.named(wanted)


class Identity:
    """Intermediate inputs + primary inputs = output = intermediate uses + final uses."""

    def __init__(self, block: Block, flows: Floats) -> None:
        self.block, self.source = block, block.sheet.source
        rows, columns, precision = block.rows, block.columns, block.precision
        uses = [j for j in columns.margins if not words.any_plays(columns.axis.labels(j), CAPACITY + COST)]
        below, beside = block.sheet.amounts(rows.margins, columns.sectors), block.sheet.amounts(rows.sectors, uses).T
        self.inputs = Margin(rows, rows.margins, below, flows.sum(axis=0), precision)
        self.uses = Margin(columns, uses, beside, flows.sum(axis=1), precision)
        self.loosely = precision.within(BALANCE)
        self.stated = [j for j in uses if self._is_named_total(j) or (set(self.uses.runs.get(j, [])) > {SECTORS})]
        self.final = [j for j in self.uses.leaves if j not in self.stated]

    def _is_named_total(self, column: int) -> bool:
        labels = self.uses.axis.labels(column)
        is_intermediate = self.uses.runs.get(column) == [SECTORS] and column != self.uses.lines[-1]
        is_of_final_uses = SECTORS not in self.uses.runs.get(column, [SECTORS])
        is_named = words.names_a_total(labels) or words.any_match(labels, words.OUTPUT)
        return is_named and not is_intermediate and not is_of_final_uses

    def named(self, wanted: Hashable) -> Output:
        if wanted == ROW_SUMS:
            return Output(self._row_sums(), "the sum of each row, as asked", adds_up=True)
        rows, columns = self.inputs, self.uses
        if columns.axis.find(wanted, columns.lines) and not rows.axis.find(wanted, rows.lines):
            j = columns.axis.named(wanted, columns.lines)
            return Output(self._column(j), f"the column {quoted(columns.axis.title(j))}, as asked", adds_up=True)
        i = rows.axis.named(wanted, rows.lines)
        return Output(self._row(i), f"the row {quoted(rows.axis.title(i))}, as asked", i, adds_up=True)

    def found(self) -> Output:
        candidates = self._candidates()
        named = [each for each in candidates if each.row is not None and self._is_named_output(each.row)]
        confirmed = [each for each in named or candidates if self._is_confirmed(each)]
        if not confirmed and not named:
            return self._from_uses(candidates)
        chosen = self._choose(_distinct(confirmed or named, self.block.precision))
        if not named:
            self._require_domestic(chosen)
        if chosen.row is None:
            return self._from_uses([], is_balanced=True)
        is_made = chosen.inputs is not None
        if not is_made:
            self._require_fit(chosen.row)
        checks = {
            (True, True): "which the columns and the rows both add up to",
            (True, False): "which the columns add up to"
            + "; the rows do not, as where they include imports" * bool(self.uses.lines),
            (False, True): "which the rows add up to",
            (False, False): "by its name"
            + "; it prevails over the sums of the rows, which may include imports" * bool(self.uses.lines),
        }
        origin = f"the row {quoted(self.inputs.axis.title(chosen.row))}, {checks[is_made, chosen.is_sold]}"
        return Output(self._row(chosen.row), origin, chosen.row, chosen.is_sold, is_made or chosen.is_sold)

    def _require_domestic(self, chosen: Candidate) -> None:
        """A last input that many sectors lack may be the imports of their products, which make it the supply."""
        active, rows = chosen.amounts > 0, [i for i in chosen.inputs or [] if i in self.inputs.outermost()]
        if active.sum() < MANY or len(chosen.inputs or []) < 2 or max(chosen.inputs or [0]) not in rows:
            return
        last = self.inputs.amounts[max(rows)]
        shares = last[active] / chosen.amounts[active]
        is_final = self.block.sheet.amounts([max(rows)], self.final).any()
        if np.mean(shares == 0) >= 0.2 and shares.min() >= 0 and shares.max() > 0.2 and not is_final:
            raise self._two_readings([Candidate(SECTORS, chosen.amounts - last, None, False), chosen])

    def _require_fit(self, row: int) -> None:
        """An output that adds up the rows above it must have room for the flows, or the block is not the right one."""
        inputs = self.inputs
        run, rough = inputs.runs.get(row, []), self.block.precision.within(2 * STATED)
        pool = inputs.stack([line for line in inputs.leaves if line not in run[:1]])
        if len(run) > 1 and not parts(inputs.amounts[row], inputs.amounts[SECTORS], pool, rough, inputs.terms):
            where = f" in {self.block.area}" * bool(self.block.area)
            raise InvalidValueError(
                f"{self.source}: the flows{where} do not add up to {inputs.axis.listing(run[:1])}. A sector may be "
                f"missing, or counted twice. If they are right, name the row of the output {OVERRULE}."
            )

    def _row(self, i: int) -> Floats:
        return self.block.amounts([i], self.block.columns.sectors)[0]

    def _column(self, j: int) -> Floats:
        return self.block.amounts(self.block.rows.sectors, [j])[:, 0]

    def _row_sums(self) -> Floats:
        return self.uses.amounts[SECTORS] + self.block.amounts(self.block.rows.sectors, self.final).sum(axis=1)

    def _is_named_output(self, row: int) -> bool:
        return words.any_match(self.inputs.axis.labels(row), words.OUTPUT)

    def _candidates(self) -> list[Candidate]:
        """The rows that are large enough to be the output, and then the sums of the rows."""
        inputs, found = self.inputs, list[Candidate]()
        spent = inputs.amounts[SECTORS]
        for i in inputs.lines:
            amounts, labels = inputs.amounts[i], inputs.axis.labels(i)
            is_large = np.mean(amounts >= 0.99 * spent) >= 0.9 and amounts.sum() > 1.01 * spent.sum()
            is_plain = any(words.is_named(label, ("output", "total output", "gross output")) for label in labels)
            is_input = words.any_plays(labels, words.PRIMARY_INPUT)
            if (is_plain or (is_large and not is_input)) and len(found) < TRIED_ROWS:
                found.append(Candidate(i, amounts, self._made_of(amounts, i, found), self._is_sold(amounts, i)))
        if self.final or self.stated:
            sums = self.uses.amounts[self.stated[-1]] if self.stated else self.uses.summed()
            found.append(Candidate(None, sums, self._made_of(sums, None, found), True))
        return found

    def _made_of(self, amounts: Floats, row: int | None, earlier: list[Candidate]) -> list[int] | None:
        """The primary inputs that take the intermediate ones to these amounts, perhaps by way of an earlier total."""
        inputs = self.inputs
        if row is not None and SECTORS in inputs.runs.get(row, []):
            return inputs.runs[row][1:] or None
        bases = [(SECTORS, list[int]()), *((c.row, c.inputs) for c in earlier if c.row is not None and c.inputs)]
        for base, taken in bases:
            for lines in (inputs.outermost(row), inputs.outermost(), inputs.leaves):
                pool = [line for line in lines if line != row and line > base and line not in taken]
                found = parts(amounts, inputs.amounts[base], inputs.stack(pool), self.loosely, inputs.terms)
                if found is not None:
                    return [*taken, *(pool[k] for k in found)]
        return None

    def _is_sold(self, amounts: Floats, row: int) -> bool:
        uses = self.uses
        # A lone final use equals the value added in a table that happens to be symmetric.
        columns = [j for j in uses.lines if j in self.stated or is_distinctive(amounts, 3) or j not in self.final]
        if self.loosely.agree(amounts, uses.stack(columns)).any():
            return True
        pools = (uses.leaves, uses.outermost())
        return any(parts(amounts, uses.amounts[SECTORS], uses.stack(pool), self.loosely, uses.terms) for pool in pools)

    def _is_confirmed(self, candidate: Candidate) -> bool:
        """A total of inputs that final uses buy too, such as imports and taxes, still lacks the value added."""
        if candidate.row is None or candidate.inputs is None:
            return candidate.is_sold and (candidate.row is not None or candidate.inputs is not None)
        if candidate.is_sold or self._is_named_output(candidate.row):
            return True
        return not self.block.sheet.amounts(candidate.inputs, self.final).any(axis=1).all()

    def _choose(self, candidates: list[Candidate]) -> Candidate:
        """Of running totals, the output is the one that value added leads to. Imports may lead on to the supply."""
        candidates = sorted(candidates, key=lambda each: each.amounts.sum())
        top, spent = candidates[-1].amounts, self.inputs.amounts[SECTORS]
        active = top > 1e-9 * np.abs(top).max()
        if not active.any():
            return candidates[-1]
        steps = np.diff([spent, *(each.amounts for each in candidates)], axis=0)[:, active] / top[active]
        least = np.quantile(steps, 0.25, axis=1)
        if len(candidates) == 1:
            (only,) = candidates
            if only.is_sold or least[0] >= 0.25 or (only.row is not None and self._is_named_output(only.row)):
                return only
        # Every sector adds value, while some products are not imported at all.
        elif self._are_imports(top - candidates[-2].amounts) or (
            np.mean(np.abs(steps[-1]) < 0.01) >= 0.1 and steps[-1].max() > 0.2 and least[:-1].max() > 0.15
        ):
            return self._choose(candidates[:-1])
        elif steps.shape[1] > 3 and 2 * least[:-1].max() < least[-1]:
            return candidates[-1]
        raise self._two_readings(candidates)

    def _are_imports(self, amounts: Floats) -> bool:
        """Of products, that is. Imported inputs go to final uses too."""
        inputs = self.inputs
        rows = [i for i in inputs.lines if words.any_match(inputs.axis.labels(i), words.IMPORTS)]
        rows = [i for i in rows if not self.block.sheet.amounts([i], self.final).any()]
        return bool(self.loosely.agree(amounts, inputs.stack(rows), 2).any())

    def _from_uses(self, candidates: list[Candidate], is_balanced: bool = False) -> Output:
        """No row is known to be the output. So it is the total of each row, unless the columns speak against that."""
        if not self.final and not self.stated:
            raise UnknownNameError(
                f"{self.source} needs a column 'Final demand' or a 'Total output', unless it is closed. If a row "
                f"holds the output, name it {OVERRULE}."
            )
        rivals = [each for each in candidates if each.row is not None and not self._is_spent(each)]
        unknown = [i for i in self.inputs.leaves if not words.names_a_margin(self.inputs.axis.labels(i))]
        if not is_balanced and (rivals or (len(unknown) > 1 and not self.stated)):
            summed = [Candidate(SECTORS, self.inputs.summed(), None, False)]
            raise self._two_readings([*(rivals or summed), candidates[-1]])
        check = ", which the columns add up to as well" * is_balanced
        if self.stated:
            title = quoted(self.uses.axis.title(self.stated[-1]))
            return Output(
                self._stated_total(is_balanced), f"the column {title}{check}", None, is_balanced, bool(self.final)
            )
        return Output(
            self._row_sums(),
            f"the sum of each row{check}",
            None,
            is_balanced,
            is_balanced,
            [] if is_balanced else self._doubts(),
        )

    def _is_spent(self, candidate: Candidate) -> bool:
        return candidate.inputs is not None and not self._is_confirmed(candidate)

    def _stated_total(self, is_balanced: bool) -> Floats:
        j = self.stated[-1]
        amounts, summed = self._column(j), self._row_sums()
        pool = self.uses.stack(self.final)
        if not is_balanced and any(k > j for k in self.final) and not self._is_named_total(j):
            raise self._two_readings([Candidate(None, amounts, None, True), Candidate(None, summed, None, True)])
        if (
            self.final
            and not is_balanced
            and not parts(amounts, self.uses.amounts[SECTORS], pool, self.loosely, self.uses.terms)
        ):
            for k in np.flatnonzero(~np.isclose(summed, amounts, rtol=STATED))[:1].tolist():
                i = self.block.rows.sectors[k]
                cause = f"the row adds up to {summed[k]:g}, not to this total."
                raise self.block.sheet.error(i, j, self.block.labels(i, j), cause)
        return amounts

    def _doubts(self) -> list[str]:
        uses, doubts = self.uses, []
        last = uses.amounts[self.final[-1]]
        if (
            len(self.final) > 1
            and np.mean((last != 0) & np.isclose(2 * last, uses.summed(), rtol=STATED)) >= 0.5
            and is_distinctive(last)
        ):
            raise InvalidValueError(
                f"{self.source}: the column {quoted(uses.axis.title(self.final[-1]))} is the total of most rows, but "
                f"not of all. Mend it, or name it as the output {OVERRULE}."
            )
        known = (*words.FINAL_USE, "total", "subtotal", "intermediate")
        if unknown := [j for j in self.final if not words.any_plays(uses.axis.labels(j), known)]:
            spent = np.maximum(uses.amounts[SECTORS], self.inputs.amounts[SECTORS])
            if len(self.final) == 1 and len(last) >= MANY and (last >= spent).all():
                raise InvalidValueError(
                    f"{self.source}: the column {uses.axis.listing(unknown)} may be the output or the final demand. "
                    f"Name it as the output, or say {ROW_SUMS!r} {OVERRULE}."
                )
            doubts.append(
                f"{uses.axis.listing(unknown)} is taken as final demand, with no 'Total output' to check. If a column "
                f"holds the output, name it {OVERRULE}."
            )
        if any(words.any_plays(self.inputs.axis.labels(i), ("value added",)) for i in self.inputs.leaves):
            doubts.append("the columns do not add up to the same as the rows, whose sums are taken as the output.")
        return doubts

    def _two_readings(self, candidates: list[Candidate]) -> InvalidValueError:
        def shown(candidate: Candidate) -> str:
            names = {None: f"the {ROW_SUMS!r}", SECTORS: "the sums of the columns"}
            name = names.get(candidate.row) or f"the row {quoted(self.inputs.axis.title(candidate.row or 0))}"
            return (
                f"{name} ({', '.join(f'{x:g}' for x in candidate.amounts[:3])}{', ...' * (len(candidate.amounts) > 3)})"
            )

        readings = " or ".join(map(shown, candidates)) + " or a total of its inputs" * (len(candidates) == 1)
        return InvalidValueError(
            f"{self.source} does not show the output of its sectors: it may be {readings}. Name the row or column "
            f"that holds it, or say {ROW_SUMS!r} {OVERRULE}."
        )


def _distinct(candidates: list[Candidate], precision: Precision) -> list[Candidate]:
    """One of each group that are the same figures. The sums of the rows give way to a row that states them."""
    kept: list[Candidate] = []
    for each in sorted(candidates, key=lambda each: (each.row is None, not each.is_sold, each.inputs is None)):
        near = precision.within(BALANCE if each.row is None else 1e-6)
        if not any(
            near.agree(other.amounts, each.amounts, len(each.amounts) if each.row is None else 1) for other in kept
        ):
            kept.append(each)
    return kept
