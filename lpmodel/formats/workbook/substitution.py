"""Writing the formula cells out in terms of the decision cells, as far as that keeps the model sparse.

A stock that adds to the month before has, written out, a term for every earlier month, and so a long plan has
quadratically many. Then the long cells that are used again stay, as variables with an equation each.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from lpmodel.formats.workbook.values import Amount, Budget, Linear, Refusal, combination

# All cells are written out if that makes at most so many terms, and so many more for each term of the formulas.
FREE_TERMS, GROWTH = 200_000, 4
# Otherwise, those with at most so many terms.
SHORT = 16


@dataclass(frozen=True)
class Substituted:
    """The symbols of these amounts are columns: the decision cells, and then the symbols that were kept."""

    amounts: list[Amount]
    kept: list[int]
    equations: list[Amount]  # for each one kept, what must be 0


def substitute(amounts: Sequence[Amount], decisions: int, definitions: Sequence[Linear]) -> Substituted:
    """Symbol `decisions + k` has `definitions[k]`, which uses only earlier symbols."""
    uses = Counter(symbol for each in (*amounts, *definitions) if isinstance(each, Linear) for symbol in each.terms)
    try:
        return _substitute(amounts, decisions, definitions, set(), Budget(FREE_TERMS + GROWTH * uses.total()))
    except Refusal:
        in_formulas = {symbol for definition in definitions for symbol in definition.terms}
        reused = in_formulas.union(symbol for symbol, count in uses.items() if count > 1)
        return _substitute(amounts, decisions, definitions, reused, Budget())


def _substitute(
    amounts: Sequence[Amount], decisions: int, definitions: Sequence[Linear], reused: set[int], budget: Budget
) -> Substituted:
    meanings: list[Amount] = [Linear({column: 1.0}) for column in range(decisions)]
    kept, equations = list[int](), list[Amount]()

    def written_out(amount: Amount) -> Amount:
        if not isinstance(amount, Linear):
            return amount
        parts = [(factor, meanings[symbol]) for symbol, factor in amount.terms.items()]
        return combination([(1.0, amount.constant), *parts], budget)

    for symbol, definition in enumerate(definitions, decisions):
        meaning = written_out(definition)
        if symbol in reused and isinstance(meaning, Linear) and len(meaning.terms) > SHORT:
            variable = Linear({decisions + len(kept): 1.0})
            kept.append(symbol)
            equations.append(combination([(1.0, variable), (-1.0, meaning)], budget))
            meaning = variable
        meanings.append(meaning)
    return Substituted([written_out(amount) for amount in amounts], kept, equations)
