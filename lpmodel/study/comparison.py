"""`lp.compare`: one model, several methods."""

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

from ipm.core.options import Options
from ipm.core.result import Status
from ipm.engine import METHODS, check_choices
from lpmodel.algebra.numbers.text import number_text
from lpmodel.display.charts import pyplot
from lpmodel.display.text import table_text
from lpmodel.errors import InvalidTypeError, InvalidValueError, UnknownNameError
from lpmodel.solution import Solution
from lpmodel.study.convergence import plot_convergence
from lpmodel.study.drawing import linear_program
from lpmodel.study.region import draw_region

if TYPE_CHECKING:
    from typing import Unpack

    from matplotlib.figure import Figure
    from pandas import DataFrame

    from lpmodel.model import Model
    from lpmodel.types import SolveKeywords

HEADER = ("method", "status", "iterations", "objective", "error", "seconds", "message")


class Comparison(Mapping[str, Solution]):
    """The solution of each method, with its trace. It prints as a table; `error` is the largest residual."""

    def __init__(self, solutions: dict[str, Solution]) -> None:
        self._solutions = solutions

    def __getitem__(self, method: object) -> Solution:
        if method not in self._solutions:
            raise UnknownNameError(f"{method!r} was not compared. The methods were {', '.join(self)}.")
        return self._solutions[method]

    def __iter__(self) -> Iterator[str]:
        return iter(self._solutions)

    def __len__(self) -> int:
        return len(self._solutions)

    def _rows(self) -> list[tuple[Any, ...]]:
        rows = []
        for label, s in self.items():
            objective, error = s.objective if s.status == Status.OPTIMAL else None, s.residuals and max(s.residuals)
            rows.append((label, str(s.status), s.iterations, objective, error, s.seconds, s.message))
        return rows

    def _cells(self) -> tuple[tuple[str, ...], list[list[Any]]]:
        width = len(HEADER) - (not any(s.message for s in self.values()))
        rows = [
            [
                *head,
                None if value is None else number_text(value, 10),
                error and float(f"{error:.1g}"),
                round(time, 3),
                note,
            ]
            for *head, value, error, time, note in self._rows()
        ]
        return HEADER[:width], [row[:width] for row in rows]

    def __repr__(self) -> str:
        return table_text(*self._cells())

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"

    def to_pandas(self) -> "DataFrame":
        """The table as a DataFrame, indexed by method."""
        import pandas as pd

        return pd.DataFrame(self._rows(), columns=HEADER).set_index("method")

    def plot(self) -> "Figure":
        """A matplotlib figure of how each method converges; for two variables, beside its way through the region."""
        program = next(iter(self.values()))._program
        if len(program.c) != 2 or program.helper_columns:
            return plot_convergence(self)
        figure, (left, right) = pyplot().subplots(1, 2, figsize=(12, 5), layout="constrained", width_ratios=(6, 5))
        plot_convergence(self, axes=right)
        draw_region(left, program, {label: s.trace for label, s in self.items()}, names_runs=False)
        return figure


def compare(
    model: "Model",
    methods: "Iterable[str] | Mapping[str, SolveKeywords] | None" = None,
    **options: "Unpack[SolveKeywords]",
) -> Comparison:
    """Solve a linear model by each method, all of them by default, with a trace and without crossover.

    `methods` lists names, or maps a label to the options of one run, so that variants can be compared too:
    `{"long": {"method": "affine"}, "short": {"method": "affine", "step_rule": "euclidean"}}`.
    The other arguments are options of `Model.solve`, for every run.

    >>> m = lp.Model()
    >>> m.maximize(m.variable("x", upper=4))
    >>> {method: round(s.objective, 4) for method, s in lp.compare(m, ["mehrotra", "affine"]).items()}
    {'mehrotra': 4.0, 'affine': 4.0}
    """
    linear_program(model, "lp.compare", relax=options.get("relax") is True)
    runs = {label: {"crossover": False, **options, **own, "trace": True} for label, own in _runs(methods).items()}
    for run in runs.values():  # so that a slip in the last is found before the first has run
        engine = {name: value for name, value in run.items() if name in Options.__dataclass_fields__}
        check_choices(Options.checked(engine))
    return Comparison({label: model.solve(**run) for label, run in runs.items()})


def _runs(methods: Any) -> dict[str, Mapping[str, Any]]:
    methods = METHODS.keys() if methods is None else [methods] if isinstance(methods, str) else methods
    if not isinstance(methods, Iterable):
        raise InvalidTypeError(f"methods must be a list of names, such as ['affine', 'mehrotra'], not {methods!r:.80}.")
    given = methods if isinstance(methods, Mapping) else dict.fromkeys(map(str, methods))
    runs = {str(label): own if isinstance(own, Mapping) else {"method": label} for label, own in given.items()}
    if not runs:
        raise InvalidValueError("There is no method to compare. Name some, or leave the list out to run them all.")
    return runs
