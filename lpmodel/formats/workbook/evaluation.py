"""The value of one formula, given those of the cells that it reads."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from lpmodel.errors import Error
from lpmodel.files import limits
from lpmodel.files.opening import quoted
from lpmodel.formats.workbook.addresses import Area, Cell
from lpmodel.formats.workbook.book import Formula
from lpmodel.formats.workbook.cells import Cells, Pending
from lpmodel.formats.workbook.functions import FUNCTIONS
from lpmodel.formats.workbook.functions.lookups import whole
from lpmodel.formats.workbook.functions.registry import ARRAY, SINGLE
from lpmodel.formats.workbook.functions.scalars import operate
from lpmodel.formats.workbook.references import View, areas_in
from lpmodel.formats.workbook.syntax import (
    Call,
    Constant,
    External,
    Name,
    Node,
    Operation,
    Range,
    TablePart,
    too_deep,
)
from lpmodel.formats.workbook.values import (
    Areas,
    Fault,
    Grid,
    Linear,
    NotLinear,
    Refusal,
    Scalar,
    Uncomputable,
    Value,
    text,
    truth,
)

ELEMENT_COST = 4  # of calculating one element of an array, in cells read


@dataclass(eq=False)
class Evaluation:
    """Outside arrays, a range that stands for one value means its cell in the formula's own row or column."""

    cells: Cells
    view: View
    is_array: bool  # whether the formula was entered as an array, or defines a name
    bound: dict[str, Value] = field(default_factory=dict)  # by LET
    named: dict[Formula, Value | Refusal | Pending] = field(default_factory=dict)

    def result(self) -> Grid:
        value = self.single(self.value(self.view.formula.tree, self.is_array, 0), self.is_array)
        return self.cells.grid(value)

    def value(self, node: Node, in_array: bool, depth: int) -> Value:
        if depth > limits.FORMULA_DEPTH:
            raise too_deep()
        self.cells.budget.spend(1)
        match node:
            case Range() | TablePart():
                return self.view.resolved(node)
            case Constant():
                return node.value
            case Name():
                return self._name(node, depth + 1)
            case External():
                raise Uncomputable("a value from another workbook, and links are not followed")
            case Operation() if node.operators[0] in ",: ":
                return _combined(node.operators[0], [self.value(each, in_array, depth + 1) for each in node.operands])
            case Operation():
                operands = self._arguments(node.operands, SINGLE * len(node.operands), in_array, depth + 1)
                return self._each(partial(operate, self.cells, node.operators), operands, SINGLE * len(operands))
        if node.name in SPECIAL_FORMS:
            form, least, most = SPECIAL_FORMS[node.name]
            if least <= len(node.arguments) <= most:
                return form(self, node, in_array, depth + 1)
        elif node.name not in FUNCTIONS:
            raise self._unknown(node, depth + 1)
        elif (kinds := FUNCTIONS[node.name].kinds_for(len(node.arguments))) is not None:
            arguments = self._arguments(node.arguments, kinds, in_array, depth + 1)
            return self._each(partial(FUNCTIONS[node.name].apply, self.cells), arguments, kinds)
        raise Uncomputable(f"{node.name} with {len(node.arguments)} arguments")

    def single(self, value: Value, in_array: bool) -> Scalar | Grid:
        """What a place for one value gets."""
        if isinstance(value, Area) and not in_array and value.size > 1:
            _, row, column = self.view.cell
            down, across = (row - value.top) * (value.height > 1), (column - value.left) * (value.width > 1)
            is_inside = 0 <= down < value.height and 0 <= across < value.width
            value = value.part(down, across, 1, 1) if is_inside else Fault("#VALUE!")
        grid = self.cells.grid(value)
        return grid if grid.size > 1 else grid.values[0]

    def _arguments(self, nodes: Sequence[Node], kinds: str, in_array: bool, depth: int) -> list[Value]:
        """All that they wait for is asked for at once, or a long formula would be tried once for each cell."""
        values, pending = list[Value](), list[Pending]()
        for node, kind in zip(nodes, kinds, strict=True):
            try:
                value = self.value(node, in_array or kind == ARRAY, depth)
                values.append(self.single(value, in_array) if kind == SINGLE else value)
            except Pending as needed:
                pending.append(needed)
        if pending:
            raise Pending([cell for needed in pending for cell in needed.cells])
        return values

    def _each(self, apply: Callable[..., Value], arguments: list[Value], kinds: str) -> Value:
        """Apply a function once, or to each element of the arrays that stand in places for one value."""
        grids = {k: each for k, each in enumerate(arguments) if isinstance(each, Grid) and kinds[k] == SINGLE}
        if not grids:
            return _guarded(apply, arguments)
        height, width = max(grid.height for grid in grids.values()), max(grid.width for grid in grids.values())
        if len({(grid.height, grid.width) for grid in grids.values() if grid.cut}) > 1:
            raise Refusal("combines whole rows or columns of different sheets. Refer to the cells in use.")
        self.cells.budget.spend_on_array(height * width)
        self.cells.budget.spend(height * width * (ELEMENT_COST + len(arguments)))
        values, pending, given = list[Scalar](), list[Cell](), list(arguments)
        for place in range(height * width):
            for k, grid in grids.items():
                given[k] = grid.at(*divmod(place, width))
            try:
                element = self.single(_guarded(apply, given), True)
            except Pending as needed:
                self.cells.budget.spend(len(needed.cells))
                pending += needed.cells
                continue
            if isinstance(element, Grid):
                raise Uncomputable("an array of ranges")
            values.append(element)
        if pending:
            raise Pending(pending)
        return Grid(height, width, values, any(grid.cut for grid in grids.values()))

    def _name(self, node: Name, depth: int) -> Value:
        if node.sheet is None and node.name.lower() in self.bound:
            return self.bound[node.name.lower()]
        meaning = self.view.meaning(node)
        if not isinstance(meaning, Formula):
            return meaning
        if meaning not in self.named:
            self.named[meaning] = Refusal(f"uses the name {quoted(node.name)}, which is circular. Define it again.")
            inner = Evaluation(self.cells, self.view._replace(formula=meaning), True, named=self.named)
            try:
                self.named[meaning] = inner.value(meaning.tree, True, depth)
            except Pending:
                self.named[meaning] = Pending([])  # its cells have been asked for
                raise
        if isinstance(value := self.named[meaning], Refusal | Pending):
            raise value
        return value

    def _unknown(self, call: Call, depth: int) -> Refusal:
        for argument in call.arguments:
            value = self.value(argument, True, depth)
            if varies(self.cells, value):
                return NotLinear(f"it applies {call.name}, which is no known linear function, to the decision cells")
        return Uncomputable(f"the function {quoted(call.name)}, which is unknown here (macros are never run)")

    def _branch(self, choose: Callable[[Scalar], int], call: Call, in_array: bool, depth: int) -> Value:
        """The argument that the first one chooses. No other is evaluated, so the others need not be linear."""
        first = self.value(call.arguments[0], in_array, depth)
        selector = self.single(first, in_array)
        options = [*call.arguments, Constant(False)]
        if not isinstance(selector, Grid):
            try:
                k = choose(selector)
            except Fault as fault:
                return fault
            chosen = self.value(options[k], in_array, depth) if k else selector
            return 0.0 if chosen is None else chosen
        if in_array and not self.is_array:
            plain = self.single(self.value(call.arguments[0], False, depth), False)
            if not isinstance(plain, Grid | Fault):
                raise Refusal(
                    f"has {call.name} over a range, which spreadsheet programs read differently outside an array "
                    "formula. Enter it with Ctrl+Shift+Enter."
                )

        def pick(*elements: Scalar) -> Scalar:
            return 0.0 if (element := elements[choose(elements[0])]) is None else element

        others = self._arguments(options[1:], SINGLE * len(call.arguments), in_array, depth)
        return self._each(pick, [selector, *others], SINGLE * len(options))

    def _if(self, call: Call, in_array: bool, depth: int) -> Value:
        return self._branch(lambda test: 1 if truth(test) else 2, call, in_array, depth)

    def _if_error(self, call: Call, in_array: bool, depth: int) -> Value:
        def choose(value: Scalar) -> int:
            return int(isinstance(value, Fault) and (call.name == "IFERROR" or value.args == ("#N/A",)))

        return self._branch(choose, call, in_array, depth)

    def _choose(self, call: Call, in_array: bool, depth: int) -> Value:
        def choose(value: Scalar) -> int:
            if not 1 <= whole(value) < len(call.arguments):
                raise Fault("#VALUE!")
            return whole(value)

        return self._branch(choose, call, in_array, depth)

    def _first_that_holds(self, call: Call, in_array: bool, depth: int) -> Value:
        """IFS and SWITCH."""
        cases = call.arguments[call.name == "SWITCH" :]
        for case, outcome in zip(cases[::2], cases[1::2], strict=False):
            test = Operation(["="], [call.arguments[0], case]) if call.name == "SWITCH" else case
            holds = self._each(truth, self._arguments([test], SINGLE, in_array, depth), SINGLE)
            if isinstance(holds, Grid):
                raise Uncomputable(f"{call.name} over an array")
            if holds is not False:
                return self.value(outcome, in_array, depth) if holds is True else holds
        return self.value(cases[-1], in_array, depth) if len(cases) % 2 else Fault("#N/A")

    def _let(self, call: Call, in_array: bool, depth: int) -> Value:
        inner = replace(self, bound=dict(self.bound))
        for name, node in zip(call.arguments[:-1:2], call.arguments[1::2], strict=False):
            if not isinstance(name, Name):
                return Fault("#NAME?")
            inner.bound[name.name.lower()] = inner.value(node, True, depth)
        return inner.value(call.arguments[-1], in_array, depth)

    def _position(self, call: Call, in_array: bool, depth: int) -> Value:
        """ROW and COLUMN."""
        own = self.view.formula.array or Area.of(self.view.cell)
        area = self.value(call.arguments[0], in_array, depth) if call.arguments else own
        if not isinstance(area, Area):
            return area if isinstance(area, Fault) else Fault("#VALUE!")
        trimmed = self.cells.trimmed(area)
        first, height, width = (area.top, trimmed.height, 1) if call.name == "ROW" else (area.left, 1, trimmed.width)
        if not in_array:
            return float(first)
        self.cells.budget.spend(height * width)
        return Grid(height, width, [float(first + k) for k in range(height * width)], trimmed != area)

    def _indirect(self, call: Call, in_array: bool, depth: int) -> Value:
        def reference(target: Scalar, is_a1: Scalar = True) -> Value:
            self.cells.budget.spend(len(text(target)))
            if not truth(is_a1):
                raise Refusal("has INDIRECT in R1C1 style, which is not read. Use INDEX or OFFSET.")
            formula = Formula(text(target), self.view.cell[1:])
            try:
                tree = formula.tree
            except Refusal:
                raise Refusal(f"has INDIRECT of {quoted(formula.text)}, which is no reference. Use INDEX.") from None
            inner = Evaluation(self.cells, self.view._replace(formula=formula), True, named=self.named)
            found = inner.value(tree, True, depth) if not isinstance(tree, Call) else None
            return found if isinstance(found, Area) else Fault("#REF!")

        kinds = SINGLE * len(call.arguments)
        return self._each(reference, self._arguments(call.arguments, kinds, in_array, depth), kinds)

    def _intersect(self, call: Call, in_array: bool, depth: int) -> Value:
        """What Excel shows as @."""
        value = self.single(self.value(call.arguments[0], in_array, depth), False)
        return value.values[0] if isinstance(value, Grid) else value


# With the least and the most arguments.
SPECIAL_FORMS: dict[str, tuple[Callable[[Evaluation, Call, bool, int], Value], int, int]] = {
    "IF": (Evaluation._if, 2, 3),
    "IFERROR": (Evaluation._if_error, 2, 2),
    "IFNA": (Evaluation._if_error, 2, 2),
    "CHOOSE": (Evaluation._choose, 2, 255),
    "IFS": (Evaluation._first_that_holds, 2, 255),
    "SWITCH": (Evaluation._first_that_holds, 3, 255),
    "LET": (Evaluation._let, 3, 255),
    "ROW": (Evaluation._position, 0, 1),
    "COLUMN": (Evaluation._position, 0, 1),
    "INDIRECT": (Evaluation._indirect, 1, 2),
    "SINGLE": (Evaluation._intersect, 1, 1),
}


def varies(cells: Cells, value: Value) -> bool:
    grids = [cells.grid(part) for part in (areas_in(value) if isinstance(value, Area | Areas) else [value])]
    cells.budget.spend(sum(grid.size for grid in grids))
    return any(isinstance(element, Linear) for grid in grids for element in grid.values)


def _guarded(apply: Callable[..., Value], arguments: list[Value]) -> Value:
    try:
        value = apply(*arguments)
    except Fault as fault:
        return Fault(*fault.args)  # without its traceback
    except ZeroDivisionError:
        return Fault("#DIV/0!")
    except Error:
        raise
    except (ArithmeticError, ValueError):  # outside the domain of a mathematical function
        return Fault("#NUM!")
    return Fault("#NUM!") if isinstance(value, float) and not math.isfinite(value) else value


def _combined(operator: str, operands: list[Value]) -> Value:
    """The union (a comma), the span (a colon) or the intersection (a space) of references."""
    areas: list[Area] = []
    for operand in operands:
        if not isinstance(operand, Area | Areas):
            return operand if isinstance(operand, Fault) else Fault("#VALUE!")
        areas += areas_in(operand)
        if len(areas) > limits.FORMULA_LENGTH:
            raise Refusal(f"joins more than the limit of {limits.FORMULA_LENGTH:,} areas. Use fewer.")
    if operator == ",":
        return Areas(tuple(areas))
    sheets, tops, lefts, bottoms, rights = zip(*areas, strict=True)
    if len(set(sheets)) > 1:
        return Fault("#VALUE!")
    if operator == ":":
        return Area(sheets[0], min(tops), min(lefts), max(bottoms), max(rights))
    if len(areas) > len(operands):
        raise Refusal("has several areas where one is needed. Refer to each by itself.")
    common = Area(sheets[0], max(tops), max(lefts), min(bottoms), min(rights))
    return common if min(common.height, common.width) > 0 else Fault("#NULL!")
