"""The table of methods. Only the first two are imported before they are asked for."""

from collections.abc import Callable, Iterator
from importlib import import_module

from ipm.core.errors import InvalidValueError
from ipm.core.form import GeneralForm
from ipm.core.options import Options, require_one_of
from ipm.core.state import State
from ipm.core.step import Chain
from ipm.forms.bounded import to_bounded
from ipm.forms.standard import to_standard
from ipm.methods.homogeneous import homogeneous
from ipm.methods.mehrotra import mehrotra
from ipm.methods.method import Feasible, Method
from ipm.newton.system import NewtonSystem

START = ("x0", "y0", "z0")
FRACTION = "step_fraction"
SPECIAL_OPTIONS = (*START, FRACTION, "step_rule", "initialization", "monotone", "bidirectional")
VARIANTS = {"step_rule": ("long", "euclidean", "max-norm"), "initialization": ("big-m", "phase-one")}
# A run that makes no progress ends by itself, so this limit only has to leave room for short steps.
MOST_ITERATIONS = 100_000
UNKNOWN, SQUARE_ROOT, LINEAR = "none known", "O(sqrt(n) L)", "O(n L)"


def steps_of(name: str) -> Callable:
    """The function that takes the steps of a method on the standard form."""
    module = MODULES[name]
    return getattr(import_module(f"ipm.methods.textbook.{module}"), module.rpartition(".")[2])


def _on_standard_form(form: GeneralForm, system: NewtonSystem, options: Options) -> Iterator[State]:
    from ipm.methods.textbook.common.runs import run

    name = options.method
    return run(steps_of(name), METHODS[name].feasible, form, system, options)


def _karmarkar(form: GeneralForm, system: NewtonSystem, options: Options) -> Iterator[State]:
    from ipm.methods.textbook.common.canonical import run_canonical

    return run_canonical(steps_of("karmarkar"), form, system, options)


def _to_cone(chain: Chain, scale: bool) -> Chain:
    from ipm.forms.karmarkar import to_cone

    return to_cone(chain, scale)


def _primal(summary: str, bound: str, *options: str) -> Method:
    return Method(summary, bound, to_standard, _on_standard_form, MOST_ITERATIONS, ("x0", *options), Feasible.PRIMAL)


def _dual(summary: str, bound: str, *options: str) -> Method:
    taken = ("y0", "z0", *options)
    return Method(summary, bound, to_standard, _on_standard_form, MOST_ITERATIONS, taken, Feasible.DUAL)


def _primal_dual(summary: str, bound: str, *options: str, feasible: Feasible = Feasible.BOTH) -> Method:
    return Method(summary, bound, to_standard, _on_standard_form, MOST_ITERATIONS, (*START, *options), feasible)


METHODS = {
    "mehrotra": Method(
        "Mehrotra's predictor-corrector from an infeasible start, with Gondzio's correctors",
        UNKNOWN,
        to_bounded,
        mehrotra,
        1000,
        (*START, FRACTION),
        fallback="homogeneous",
    ),
    "homogeneous": Method(
        "Predictor-corrector steps on the self-dual embedding, which yields certificates",
        UNKNOWN,
        to_bounded,
        homogeneous,
        1000,
        (*START, FRACTION),
    ),
    "affine": _primal(
        "Dikin's steepest descent, after scaling the point to all ones",
        UNKNOWN,
        FRACTION,
        "step_rule",
        "initialization",
    ),
    "dual-affine": _dual("Affine scaling on the dual", UNKNOWN, FRACTION),
    "primal-dual-affine": _primal_dual(
        "Newton steps aimed straight at the optimum, with no centring", UNKNOWN, FRACTION
    ),
    "karmarkar": Method(
        "Karmarkar's projective method, on his canonical form",
        LINEAR,
        _to_cone,
        _karmarkar,
        MOST_ITERATIONS,
        ("x0", FRACTION),
        Feasible.PRIMAL,
    ),
    "projective": _primal(
        "Karmarkar's direction on the standard form, with Todd-Burrell lower bounds",
        LINEAR,
        "monotone",
        "bidirectional",
    ),
    "conic-function": _primal(
        "Towards the least cost in the shadow of a ball around the point", UNKNOWN, FRACTION, "step_rule"
    ),
    "centers": _primal("Renegar's centres of the region below a falling level of cost", LINEAR),
    "bidirectional": _primal("Gonzaga's barrier search in the plane of the cost and centring directions", UNKNOWN),
    "primal-path": _primal("One Newton step on the primal barrier for each mu", UNKNOWN, "y0", "z0", FRACTION),
    "dual-path": _dual("One Newton step on the dual barrier for each mu", UNKNOWN, "x0", FRACTION),
    "primal-dual-path": _primal_dual(
        "Newton steps towards a tenth of mu, from an infeasible start", UNKNOWN, FRACTION, feasible=Feasible.NEITHER
    ),
    "short-step": _primal_dual("Full Newton steps that never leave a narrow neighbourhood of the path", SQUARE_ROOT),
    "long-step": _primal_dual("The longest steps that a wide neighbourhood of the path allows", LINEAR),
    "predictor-corrector": _primal_dual(
        "Mizuno, Todd and Ye's alternation between two narrow neighbourhoods", SQUARE_ROOT
    ),
    "potential": _primal_dual("Line searches on the Tanabe-Todd-Ye potential", LINEAR),
    "barrier": _primal("Fiacco and McCormick's barrier method, with damped Newton steps", SQUARE_ROOT),
}

MODULES = {
    name: f"{family}.{name.replace('-', '_')}"
    for family, names in {
        "primal": "affine karmarkar projective conic-function centers bidirectional primal-path barrier",
        "dual": "dual-affine dual-path",
        "primal_dual": "primal-dual-affine primal-dual-path short-step long-step predictor-corrector potential",
    }.items()
    for name in names.split()
}


def check_options(options: Options) -> None:
    """Refuse an option that the chosen method would ignore."""
    for name in SPECIAL_OPTIONS:
        value = getattr(options, name)
        if value is None or value is False:
            continue
        if name not in METHODS[options.method].options:
            takers = ", ".join(repr(other) for other, method in METHODS.items() if name in method.options)
            raise InvalidValueError(
                f"The {options.method} method cannot use {name}. Leave it out, or choose a method that can: {takers}."
            )
        if name in VARIANTS:
            require_one_of(name, value, VARIANTS[name])
    if options.initialization is not None and options.has_start:
        raise InvalidValueError("initialization= says how to find a start, and x0 gives one. Pass one or the other.")


def refuse_interior_options(options: Options, reason: str, allowed: tuple[str, ...] = ()) -> None:
    """For a solve that runs none of these methods, and says why: refuse the options that only they understand."""
    for name in ("method", "trace", "system", "linear_solver", *SPECIAL_OPTIONS):
        value, default = getattr(options, name), getattr(Options, name)
        if name not in allowed and value is not default and (default is None or value != default):
            raise InvalidValueError(f"{reason}, which cannot use {name}. Leave {name} out.")
