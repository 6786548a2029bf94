"""`minimize` and its result."""

import inspect
import math
import sys
from typing import Any, Callable, Dict, List, Mapping, Optional

import numpy as np

from . import _core
from ._arrays import Array, doubles, spread, tidy_answer
from ._constraints import Statement
from ._problems import Problem

# In single precision a smaller predicted decrease is lost in the rounding of f.
_FLOAT32_TOLERANCE = 2e-6
_SCIPY_NAMES = {"maxiter": "max_iterations", "maxfev": "max_evaluations",
                "maxfun": "max_evaluations"}


class Result(Dict[str, Any]):
    """What `minimize` found. As in SciPy, each field is both an attribute and a key."""

    x: Array
    fun: float
    success: bool  # whether the verdict is "converged"
    verdict: str  # the status by name
    status: int  # 0 for "converged"
    message: str
    nfev: int
    nit: int
    violation: float
    multipliers: Optional[Dict[str, Any]]
    primal: Optional[Array]

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> List[str]:
        return list(self)

    def __repr__(self) -> str:
        first = ["verdict", "message", "fun", "x", "violation", "nfev", "nit", "multipliers",
                 "primal"]
        with np.printoptions(threshold=10, linewidth=200):
            return "\n".join(f"{name:>11}: {self[name]}" for name in first
                             if self.get(name) is not None)


def _watcher(callback: Callable[..., Any]) -> Callable[..., bool]:
    try:
        wants_result = "intermediate_result" in inspect.signature(callback).parameters
    except ValueError:
        wants_result = False

    def watch(x: Array, f: float, violation: float, iteration: int, evaluations: int) -> bool:
        try:
            if wants_result:
                callback(intermediate_result=Result(x=x, fun=f, violation=violation, nit=iteration,
                                                    nfev=evaluations))
            else:
                callback(x)
        except StopIteration:
            return False
        return True

    return watch


def start_of(x0: Any) -> Any:
    """As an array of doubles, unless it is in single precision."""
    start = doubles(x0, "x0")
    return start.astype(np.float32) if str(getattr(x0, "dtype", "")).endswith("float32") else start


def _settings(method: str, options: Mapping[str, Any], tol: Optional[float]) -> Dict[str, Any]:
    settings = {}
    for name, value in options.items():
        value = value.item() if isinstance(value, np.generic) else value
        if not isinstance(value, (bool, int, float, str)):
            raise TypeError(f"the option {name} must be a number, bool or string, not {value!r}")
        name = _SCIPY_NAMES.get(name, name)
        settings[name] = value if isinstance(value, (bool, str)) else float(value)
    if tol is not None:
        name = "tolerance" if method in ("vmb", "penalty", "aqnb") else "delta"
        settings.setdefault(name, float(tol))
    return settings


def minimize(
    fun: Callable[..., Any],
    x0: Any = None,
    args: Any = (),
    method: Any = "vmb",
    *,
    jac: Any = True,
    bounds: Any = None,
    constraints: Any = None,
    convex: Optional[bool] = None,
    maximize: Optional[bool] = None,
    noise: float = 0.0,
    scale: Any = None,
    tol: Optional[float] = None,
    callback: Optional[Callable[..., Any]] = None,
    options: Optional[Mapping[str, Any]] = None,
    time_limit: float = math.inf,
    verbose: bool = False,
    warm_start: Optional[_core.WarmStart] = None,
    **more_options: Any,
) -> Result:
    """Minimises a function that need not be smooth.

    fun: `fun(x, *args)` returns f and a subgradient, and may add a primal vector. If `jac` is a
        function, that gives the subgradient and `fun` only f. A `Problem` brings its own start,
        bounds and constraints.
    x0: The start, of any shape. If it is float32, so is every x.
    method: "vmb", "ncvx", "level", "penalty", "aqnb", "ralg", "bfgs" or "subgradient".
    bounds, constraints: In any of SciPy's forms. A constraint without a Jacobian is differenced,
        which suits only a smooth one.
    convex: Whether f is convex, or with `maximize` concave. It must be true if it is claimed.
    noise: A bound on the error in f.
    scale: The typical size of each variable. It is only a hint.
    tol: The method's option `tolerance`, or `delta` if it has none.
    callback: Gets x, or a Result if its parameter is named `intermediate_result`, after each
        iteration. It stops the run by raising StopIteration.
    options: The method's options, which may also be given as keywords.
    time_limit: In seconds.
    verbose: Prints a line for each iteration.
    warm_start: Carries what vmb has learnt from one call to the next.
    """
    problem = fun if isinstance(fun, Problem) else Problem(fun, x0)
    if not callable(problem.fun):
        raise TypeError(f"fun must be callable, not {problem.fun!r:.60}")
    if jac is not True and not callable(jac):
        raise ValueError("a subgradient is needed, as differences are wrong at a kink: "
                         "return it from fun with jac=True, or give jac as a function")
    method = getattr(method, "__name__", method)
    start = start_of(problem.x0 if x0 is None else x0)
    single = start.dtype == np.float32
    statement = Statement(start, problem.bounds if bounds is None else bounds,
                          problem.constraints if constraints is None else constraints)
    args = args if isinstance(args, tuple) else (args,)

    def adapted(x: Array) -> Any:
        point = x.astype(start.dtype)
        f = problem.fun(point, *args)
        return f if jac is True else (f, jac(x.astype(start.dtype), *args))

    if single and tol is None and method == "vmb":
        tol = _FLOAT32_TOLERANCE
    fields = _core.minimize(method, _settings(method, {**(options or {}), **more_options}, tol), {
        "function": problem.fun if jac is True and not args and not single else adapted,
        "tidy": lambda answer: tidy_answer(answer, start.shape),
        "x0": start.astype(np.float64),
        "convex": bool(problem.convex if convex is None else convex),
        "maximize": bool(problem.maximize if maximize is None else maximize),
        "noise": float(noise),
        "scale": np.empty(0) if scale is None else spread(scale, start.shape, "scale"),
        "time_limit": float(time_limit),
        "watch": None if callback is None else _watcher(callback),
        "log": sys.stdout.write if verbose else None,
        "warm_start": warm_start,
        "constraints": statement,
        **{name: getattr(statement, name)
           for name in ("lower", "upper", "rows", "columns", "inequalities", "equalities")},
        **{name: np.array(getattr(statement, name), dtype=np.float64)
           for name in ("values", "row_lower", "row_upper")},
    })
    return Result(fields, x=fields["x"].astype(start.dtype), njev=fields["nfev"],
                  success=fields["verdict"] == "converged",
                  primal=np.array(fields["primal"]) if fields["primal"] else None,
                  multipliers=statement.multipliers(fields["multipliers"], start.shape))
