"""One model for each of many scenarios, solved here or on an executor."""

import math
import pickle
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar, cast
from weakref import WeakSet

import numpy as np

from ipm.core.options import SolveOptions
from ipm.core.result import Status
from lpmodel.errors import InvalidTypeError, ModelWarning, NoSolutionError
from lpmodel.heap import roomy_heap
from lpmodel.model import Model
from lpmodel.solution import Solution

if TYPE_CHECKING:
    from typing import Unpack

    from distributed import Client
    from pandas import DataFrame

    from ipm.core.types import checks_its_arguments
    from lpmodel.types import SolveKeywords
else:
    from typing import no_type_check as checks_its_arguments

# Sending a task costs as much as a small solve, so scenarios travel in batches: about this many, to keep all workers
# busy, and none larger than that. Nor is any much more than one part in so many of the work that is left.
BATCHES, LARGEST_BATCH, LAST_BATCHES = 64, 50, 4
BAR_WIDTH, REDRAW_SECONDS = 30, 0.1
# The options that `Model.solve` takes for itself, and the solver does not know.
OF_THE_MODEL = ("start", "exact")
SHARED_MODEL = (
    "Several scenarios returned the same model. If they edit it, the threads mix up their edits and the answers are "
    "wrong. Edit and return m.copy() instead."
)

Task = list[tuple[int, Any]]
Scenario = TypeVar("Scenario")


class FailedScenario:
    """Takes the place of a solution where building or solving raised. Its status is "failed"."""

    status = "failed"

    def __init__(self, index: int, error: BaseException) -> None:
        self.index, self.error = index, error
        self.message = f"Scenario {index} failed with {type(error).__name__}: {error}"
        self.traceback = "".join(traceback.format_exception(error))

    def __repr__(self) -> str:
        return f"<{self.message}>"

    def __getitem__(self, key: object) -> NoReturn:
        raise NoSolutionError(
            f"{self.message.rstrip('.')}. Check .status before reading a result; the cause is in .traceback."
        )

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr(Solution, name):
            raise AttributeError(name)
        self.__getitem__(name)

    def __getstate__(self) -> dict[str, Any]:
        try:
            pickle.loads(pickle.dumps(self.error))
        except Exception:  # an error that cannot travel must not take its batch with it
            return vars(self) | {"error": RuntimeError(self.message)}
        return vars(self)


@checks_its_arguments
def sweep(
    build: Callable[[Scenario], Model],
    scenarios: "Iterable[Scenario] | DataFrame",
    executor: "Executor | Client | None" = None,
    *,
    progress: bool = False,
    **options: "Unpack[SolveKeywords]",
) -> list[Solution | FailedScenario]:
    """Solve `build(scenario)` for each scenario, and return the solutions in the same order.

    executor: a `concurrent.futures` executor or a `dask.distributed` client; by default all runs in this process.
    progress: draw a bar on standard error.
    options: go to `Model.solve`. Each solve gets one thread unless they say otherwise, wherever it runs.

    A scenario that raises gives a `FailedScenario`. So does each that was still open at Ctrl-C.

    >>> def build(hours):
    ...     m = lp.Model()
    ...     m.maximize(3 * m.variable("chairs", upper=hours / 2))
    ...     return m
    >>> [s.objective for s in lp.sweep(build, [8, 10])]
    [12.0, 15.0]
    """
    if not callable(build):
        raise InvalidTypeError(f"sweep takes a function from a scenario to a model first, not {build!r:.80}.")
    if isinstance(scenarios, str) or not hasattr(scenarios, "__iter__"):
        raise InvalidTypeError(f"sweep takes a list or a table of scenarios second, not {scenarios!r:.80}.")
    given: dict[str, Any] = {"threads": 1, **options}
    SolveOptions.checked({name: given[name] for name in given if name not in OF_THE_MODEL})  # fail once, not always
    tasks = list(enumerate(cast(Any, scenarios).to_dict("records") if hasattr(scenarios, "iterrows") else scenarios))
    pool = cast(Any, executor).get_executor(pure=False) if hasattr(executor, "get_executor") else executor
    if pool is not None and not isinstance(pool, Executor):
        raise InvalidTypeError(f"executor= takes a concurrent.futures executor or a Dask client, not {executor!r:.80}.")
    if isinstance(pool, ThreadPoolExecutor):
        build = _unshared(build)
    results: dict[int, Any] = {}
    drawn = -math.inf
    try:
        for finished in _here(build, tasks, given) if pool is None else _elsewhere(pool, build, tasks, given):
            results |= finished
            if progress and (len(results) == len(tasks) or time.monotonic() > drawn + REDRAW_SECONDS):
                drawn = time.monotonic()
                _draw(len(results), len(tasks))
    except KeyboardInterrupt:
        stop = KeyboardInterrupt("the sweep was interrupted first")
        results |= {index: FailedScenario(index, stop) for index, _ in tasks if index not in results}
    if progress:
        failures = sum(isinstance(result, FailedScenario) for result in results.values())
        print(f", {failures} failed" if failures else "", file=sys.stderr)
    return [results[index] for index, _ in tasks]


def _unshared(build: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Threads that edit one model would solve each other's scenarios, so warn when it is returned twice."""
    seen: WeakSet[Model] = WeakSet()

    def watched(scenario: Any) -> Any:
        if isinstance(model := build(scenario), Model):
            if model in seen:
                warnings.warn(SHARED_MODEL, ModelWarning, stacklevel=1)
            seen.add(model)
        return model

    return watched


def _solve_batch(build: Callable[[Any], Any], batch: Task, options: dict[str, Any]) -> dict[int, Any]:
    results: dict[int, Any] = {}
    for index, scenario in batch:
        try:
            if not isinstance(model := build(scenario), Model):
                raise InvalidTypeError(f"the function must return the model, and it returned {model!r:.80}")
            results[index] = model.solve(**options)
        except Exception as error:
            results[index] = FailedScenario(index, error)
    return results


def _solve_sent_batch(build: Callable[[Any], Any], batch: Task, options: dict[str, Any]) -> dict[int, Any]:
    with roomy_heap():
        results = _solve_batch(build, batch, options)
    for earlier, later in pairwise(result._program for result in results.values() if isinstance(result, Solution)):
        _share_arrays(later, earlier)
        _share_arrays(later.A, earlier.A)
    return results


def _share_arrays(later: object, earlier: object) -> None:
    """Scenarios have much of their data in common. Once that is one object, it travels and is stored only once."""
    for name, own in vars(later).items():
        twin = vars(earlier).get(name)
        is_like = isinstance(own, np.ndarray) and isinstance(twin, np.ndarray) and own.dtype == twin.dtype != object
        if is_like and np.array_equal(own, twin):  # type: ignore[arg-type]
            vars(later)[name] = twin


def _here(build: Callable[[Any], Any], tasks: Task, options: dict[str, Any]) -> Iterator[dict[int, Any]]:
    for task in tasks:
        yield (finished := _solve_batch(build, [task], options))
        if finished[task[0]].status == Status.INTERRUPTED and options.get("callback") is None:
            raise KeyboardInterrupt  # the solve took the user's Ctrl-C for itself


def _elsewhere(
    pool: Executor, build: Callable[[Any], Any], tasks: Task, options: dict[str, Any]
) -> Iterator[dict[int, Any]]:
    waiting = list(_batches(tasks))
    running: dict[Future[dict[int, Any]], Task] = {}
    try:
        while waiting or running:
            for batch in waiting:
                running[_submit(pool, build, batch, options)] = batch
            waiting = []
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                batch = running.pop(future)
                error = CancelledError() if future.cancelled() else future.exception()
                if error is None:
                    yield future.result()
                elif len(batch) == 1:
                    yield {batch[0][0]: FailedScenario(batch[0][0], error)}
                else:  # one of them cannot be sent, or ends its worker: find out which
                    waiting += [[task] for task in batch]
    finally:
        for future in running:
            future.cancel()


def _batches(tasks: Task) -> Iterator[Task]:
    """They shrink towards the end, so that the workers finish together."""
    first, size = 0, min(len(tasks) // BATCHES + 1, LARGEST_BATCH)
    while first < len(tasks):
        count = min(size, (len(tasks) - first) // LAST_BATCHES + 1)
        yield tasks[first : first + count]
        first += count


def _submit(pool: Executor, *arguments: Any) -> Future[dict[int, Any]]:
    """A future that holds the error if the executor refuses the work."""
    try:
        return pool.submit(_solve_sent_batch, *arguments)
    except Exception as error:
        refused: Future[dict[int, Any]] = Future()
        refused.set_exception(error)
        return refused


def _draw(done: int, count: int) -> None:
    print(f"\r[{'#' * (BAR_WIDTH * done // count):{BAR_WIDTH}}] {done}/{count}", end="", file=sys.stderr, flush=True)
