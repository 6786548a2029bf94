"""How each public solver is called on a task. The keywords are its settings in the archive.

The harness ends a run at its budget, so each solver's own limits are lifted.
"""

import importlib
import math
import sys
import types
import warnings
from typing import Any, Dict, List, Optional, Tuple

import numpy as np

from .._protocol.task import Task
from .._solving.arrays import Array
from .epigraph import Epigraph

_NO_LIMIT = 10 ** 9
_MOST_SEEDS = 10 ** 6  # NOMAD may skip as many random numbers as its seed says


class Unsupported(Exception):
    """What a solver cannot take, as the rest of a sentence that begins with its name."""


def load_scipy() -> Any:
    return importlib.import_module("scipy.optimize")


def load_cobyqa() -> Any:
    if tuple(map(int, importlib.import_module("scipy").__version__.split(".")[:2])) < (1, 14):
        raise ImportError("this SciPy is too old")
    return load_scipy()


def load_cma() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that it cannot plot
        return importlib.import_module("cma")


def load_nlopt() -> Any:
    return importlib.import_module("nlopt")


def load_nomad() -> Any:
    return importlib.import_module("PyNomad")


def load_pygranso() -> Any:
    """Release 1.2 imports Gurobi and Tk without using them, and a name that NumPy 2 has dropped."""
    if "pygranso.pygranso" in sys.modules:
        return sys.modules["pygranso.pygranso"]
    unused = {name: types.ModuleType(name)
              for name in ["gurobipy", "tkinter", "tkinter.messagebox", "numpy.core.numeric"]
              if name not in sys.modules or name.startswith("numpy")}
    for name in ["torch", "osqp", "scipy.sparse"]:
        importlib.import_module(name)
    for module in unused.values():
        vars(module).update(GRB=None, NO=None, Inf=math.inf)
    hidden = {name: sys.modules.get(name) for name in unused}
    sys.modules.update(unused)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            return importlib.import_module("pygranso.pygranso")
    finally:
        for name, before in hidden.items():
            del sys.modules[name]
            sys.modules.update({name: before} if before else {})


def _require(task: Task, *, gradient: bool = False, bounds: bool = True,
             constraints: bool = False) -> Array:
    """The start, if the solver can take this problem."""
    if gradient and not task.gradient:
        raise Unsupported("needs subgradients")
    if not bounds and _is_bounded(task):
        raise Unsupported("takes no bounds")
    if not constraints and task.constrained:
        raise Unsupported("takes no constraints")
    return np.array(task.x0, float)


def _bounds(task: Task) -> Tuple[Array, Array]:
    none = np.full(len(task.x0), np.inf)
    return (-none if task.lower is None else np.array(task.lower),
            none if task.upper is None else np.array(task.upper))


def _is_bounded(task: Task) -> bool:
    return bool(np.isfinite(_bounds(task)).any())


def _scipy_bounds(task: Task) -> Any:
    return load_scipy().Bounds(*_bounds(task)) if _is_bounded(task) else None


def _rows(task: Task, with_bounds: bool = False) -> Tuple[Array, Array, Array, Array]:
    """A, b, E and d with A x <= b and E x = d."""
    n = len(task.x0)
    matrix, lower, upper = map(np.array, task.linear or (np.empty((0, n)), [], []))
    if with_bounds and _is_bounded(task):
        matrix = np.vstack([np.eye(n), matrix])
        lower, upper = map(np.concatenate, zip(_bounds(task), (lower, upper)))
    equal = lower == upper
    above, below = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    return (np.vstack([matrix[above], -matrix[below]]), np.r_[upper[above], -lower[below]],
            matrix[equal], upper[equal])


def _value(task: Task, x: Any) -> float:
    f = task.value(x)
    return math.inf if math.isnan(f) else f


def _with_slope(task: Task, x: Any) -> Tuple[float, Array]:
    f, g = task(x)
    return f, np.array(g)


def bfgs(task: Task, *, c2: float = 0.999999, gtol: float = 1e-10) -> Any:
    return load_scipy().minimize(
        lambda x: _with_slope(task, x), _require(task, gradient=True, bounds=False), jac=True,
        method="BFGS", options={"c2": c2, "gtol": gtol, "maxiter": _NO_LIMIT})


def l_bfgs_b(task: Task, *, maxcor: int = 30) -> Any:
    return load_scipy().minimize(
        lambda x: _with_slope(task, x), _require(task, gradient=True), jac=True, method="L-BFGS-B",
        bounds=_scipy_bounds(task),
        options={"maxcor": int(maxcor), "gtol": 1e-12, "ftol": 0, "maxls": 100,
                 "maxiter": _NO_LIMIT, "maxfun": _NO_LIMIT})


def nelder_mead(task: Task, *, adaptive: bool = True) -> Any:
    def count(_: Any) -> None:
        task.iterations = (task.iterations or 0) + 1

    return load_scipy().minimize(
        lambda x: _value(task, x), _require(task), method="Nelder-Mead", bounds=_scipy_bounds(task),
        callback=count, options={"adaptive": adaptive, "xatol": 1e-10, "fatol": 1e-10,
                                 "maxiter": _NO_LIMIT, "maxfev": _NO_LIMIT})


def _sizes(x0: Array, scale: str) -> Array:
    if scale not in ("1", "1+|x0|"):
        raise ValueError(f"scale must be '1' or '1+|x0|', not {scale!r}")
    return np.ones(len(x0)) if scale == "1" else 1 + abs(x0)


def cobyqa(task: Task, *, radius: float = 1, scale: str = "1+|x0|") -> Any:
    optimize, sizes = load_cobyqa(), _sizes(_require(task, constraints=True), scale)
    lower, upper = _bounds(task)
    known: Dict[bytes, Array] = {}  # it asks again for the constraints at points that it has had

    def nonlinear(y: Array) -> Array:
        if y.tobytes() not in known:
            known[y.tobytes()] = np.concatenate(
                task.constraint_values(np.clip(y * sizes, lower, upper)))
        return known[y.tobytes()]

    constraints = []
    if task.linear:
        constraints.append(optimize.LinearConstraint(np.array(task.linear[0]) * sizes,
                                                     *task.linear[1:]))
    if task.inequality_count + task.equality_count:
        constraints.append(optimize.NonlinearConstraint(
            nonlinear, [-np.inf] * task.inequality_count + [0] * task.equality_count, 0))
    result = optimize.minimize(
        lambda y: task.value(np.clip(y * sizes, lower, upper)), task.x0 / sizes, method="COBYQA",
        bounds=optimize.Bounds(lower / sizes, upper / sizes), constraints=constraints,
        options={"initial_tr_radius": radius, "final_tr_radius": 1e-12, "maxfev": _NO_LIMIT,
                 "maxiter": _NO_LIMIT})
    return {**result, "x": np.clip(result.x * sizes, lower, upper)}


def newuoa(task: Task, *, radius: float = 1, scale: str = "1+|x0|") -> Any:
    nlopt, x0 = load_nlopt(), _require(task, bounds=False)
    if len(x0) < 2:
        raise Unsupported("needs two variables or more")
    sizes = _sizes(x0, scale)
    best: List[Any] = [math.inf, x0]

    def value(y: Array, _: Any) -> float:
        f = task.value(y * sizes)
        if f < best[0]:
            best[:] = f, y * sizes
        return f if math.isfinite(f) else 1e100

    solver = nlopt.opt(nlopt.LN_NEWUOA, len(x0))
    solver.set_min_objective(value)
    solver.set_initial_step(radius)
    solver.set_xtol_abs(1e-12)
    try:
        solver.optimize(x0 / sizes)
    except nlopt.RoundoffLimited:
        return {"x": best[1], "success": False, "message": "rounding errors stopped the progress"}
    return {"x": best[1], "success": True, "message": "the radius has reached its least value"}


def cma_es(task: Task, *, sigma0: float = 0.1, scale: str = "1+|x0|") -> Any:
    x0, n = np.clip(_require(task), *_bounds(task)), len(task.x0)
    # Its manual advises a second variable that does nothing, where there is only one.
    start, lower, upper = (np.resize(one, max(n, 2)) for one in (x0, *_bounds(task)))
    strategy = load_cma().CMAEvolutionStrategy(start, sigma0, {
        "CMA_stds": _sizes(start, scale), "tolfun": 1e-11, "seed": task.seed or 1, "verbose": -9,
        # The last two would end a run whose step has grown far beyond its first.
        "maxiter": math.inf, "tolfacupx": math.inf, "tolupsigma": math.inf,
        **({"bounds": [list(lower), list(upper)]} if _is_bounded(task) else {})})
    while not strategy.stop():
        points = strategy.ask()
        task.iterations = strategy.countiter + 1
        strategy.tell(points, [_value(task, x[:n]) for x in points])
    reasons = strategy.stop()
    return {"x": x0 if strategy.result.xbest is None else strategy.result.xbest[:n],
            "message": ", ".join(reasons),
            "success": any(name in reasons for name in ["tolfun", "tolfunhist", "tolx"])}


def nomad(task: Task, *, models_up_to: int = 6) -> Any:
    """Its quadratic models take minutes on more variables than that."""
    x0 = np.clip(_require(task, constraints=True), *_bounds(task))
    A, b, E, d = _rows(task)
    count = len(b) + 2 * len(d) + task.inequality_count + 2 * task.equality_count
    raised: List[BaseException] = []  # NOMAD would print it and go on

    def black_box(point: Any) -> int:
        x = np.array([point.get_coord(i) for i in range(point.size())])
        try:
            if raised or math.isnan(f := task.value(x)):
                return 0
            ci, ce = map(np.array, task.constraint_values(x))
        except BaseException as error:
            raised.append(error)
            return 0
        outputs = np.concatenate([[f], ci, ce, -ce, A @ x - b, E @ x - d, d - E @ x])
        point.setBBO(" ".join(map(repr, outputs.tolist())).encode())
        return 1

    lower, upper = _bounds(task)
    parameters = ["BB_OUTPUT_TYPE OBJ" + " PB" * count, f"MAX_BB_EVAL {task.max_evaluations + 1}",
                  "MIN_FRAME_SIZE * 1e-10", "DISPLAY_DEGREE 0"]
    if task.replicate:  # the first has NOMAD's default seed, as a run by its own users has
        parameters.append(f"SEED {task.seed % _MOST_SEEDS}")
    for name, ends in ("LOWER_BOUND", lower), ("UPPER_BOUND", upper):
        if np.isfinite(ends).any():
            parameters.append(f"{name} ( " + " ".join(repr(end) if math.isfinite(end) else "-"
                                                      for end in ends.tolist()) + " )")
    if len(x0) > models_up_to:
        parameters += ["QUAD_MODEL_SEARCH no", "DIRECTION_TYPE ORTHO N+1 NEG",
                       "EVAL_QUEUE_SORT DIR_LAST_SUCCESS"]
    found = load_nomad().optimize(black_box, x0.tolist(), [], [], parameters)
    if raised:
        raise raised[0]
    # Its flag knows the test on the mesh, but reports that on the frame as a failed start.
    reason = found["stop_reason"].replace("No termination (all). ", "")
    has_ended = found["run_flag"] == 1 or "Min frame size reached" in reason
    # Its single best point can be an infeasible one, with a value far above the feasible ones.
    feasible = found.get("x_best_feas")
    if not feasible and found.get("h_best") == 0:
        feasible = [found.get("x_best")]
    x = feasible[0] if feasible else found.get("x_single_best", found.get("x_best")) or x0
    return {"x": x, "message": reason, "success": has_ended and bool(feasible)}


def pygranso(task: Task, *, opt_tol: float = 1e-8) -> Any:
    x0 = _require(task, gradient=True, constraints=True)
    module, torch, n = load_pygranso(), importlib.import_module("torch"), len(x0)
    A, b, E, d = _rows(task, with_bounds=True)

    def group(values: Any, slopes: Any, matrix: Array, excess: Array) -> List[Any]:
        column = np.r_[values, excess][:, None]
        rows = np.vstack([np.reshape(slopes, (-1, n)), matrix])
        return [torch.tensor(column), torch.tensor(rows.T)] if len(column) else [None, None]

    def everything(variables: Any) -> List[Any]:
        x = variables.x.detach().numpy().ravel()
        f, g = _with_slope(task, x)
        return [f, torch.tensor(g[:, None]), *group(*task.inequalities(x), A, A @ x - b),
                *group(*task.equalities(x), E, E @ x - d)]

    class RepeatableOsqp(importlib.import_module("osqp").OSQP):  # type: ignore[misc]
        """By default OSQP looks at the clock to decide when to adapt its step."""

        def setup(self, *problem: Any, **settings: Any) -> Any:
            return super().setup(*problem, **settings, adaptive_rho_interval=25)

    vars(sys.modules["pygranso.private.solveQP"])["osqp"] = types.SimpleNamespace(
        OSQP=RepeatableOsqp)
    options = importlib.import_module("pygranso.pygransoStruct").pygransoStruct()
    vars(options).update(x0=torch.tensor(x0[:, None]), torch_device=torch.device("cpu"),
                         double_precision=True, globalAD=False, print_level=0, maxit=_NO_LIMIT,
                         opt_tol=opt_tol, quadprog_info_msg=False)
    found = module.pygranso({"x": [n, 1]}, everything, options)
    return {"x": getattr(found, "best", found.most_feasible if hasattr(found, "most_feasible")
                         else found.final).x.detach().numpy().ravel(),
            "nit": found.iters, "success": found.termination_code in (0, 1),
            "message": f"termination code {found.termination_code}"}


def slsqp_epigraph(task: Task, *, ftol: float = 1e-6, scaled: bool = True) -> Any:
    x0 = _require(task, gradient=True, constraints=True)
    if not task.outer:
        raise Unsupported("needs the structure of f; set reveal_structure")
    optimize, epigraph = load_scipy(), Epigraph(task, np.clip(x0, *_bounds(task)), scaled)
    A, b, E, d = _rows(task)

    def constraints(kind: str, nonlinear: Any, matrix: Array, ends: Array) -> Dict[str, Any]:
        def slack(z: Array) -> Array:
            x = epigraph.x_of(z)
            return -np.r_[nonlinear(x)[0], matrix @ x - ends]  # type: ignore[no-any-return]

        def slopes(z: Array) -> Array:
            rows = np.reshape(nonlinear(epigraph.x_of(z))[1], (-1, len(x0)))
            return -epigraph.widened(np.vstack([rows, matrix]))

        return {"type": kind, "fun": slack, "jac": slopes}

    all_constraints: List[Optional[Dict[str, Any]]] = [
        {"type": "ineq", "fun": epigraph.slack, "jac": epigraph.slopes},
        constraints("ineq", task.inequalities, A, b) if task.inequality_count + len(b) else None,
        constraints("eq", task.equalities, E, d) if task.equality_count + len(d) else None]
    result = optimize.minimize(
        lambda z: (epigraph.cost @ z, epigraph.cost), epigraph.start, jac=True, method="SLSQP",
        bounds=optimize.Bounds(*epigraph.bounds(*_bounds(task))),
        constraints=list(filter(None, all_constraints)),
        options={"ftol": ftol, "maxiter": _NO_LIMIT})
    return {**result, "x": np.clip(epigraph.x_of(result.x), *_bounds(task))}
