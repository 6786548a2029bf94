"""Bounds and constraints in SciPy's forms, restated in the library's."""

from dataclasses import dataclass
from typing import Any, Callable, Dict, List, Optional, Tuple

import numpy as np

from ._arrays import Array, Shape, doubles, spread


@dataclass
class LinearRows:
    """SciPy's LinearConstraint, for use without SciPy."""

    A: Array
    lb: Array
    ub: Array


def read_bounds(bounds: Any, shape: Shape) -> Tuple[Array, Array]:
    if bounds is None:
        return np.empty(0), np.empty(0)
    if hasattr(bounds, "lb"):
        return spread(bounds.lb, shape, "bounds.lb"), spread(bounds.ub, shape, "bounds.ub")
    try:
        pairs = [(-np.inf if low is None else low, np.inf if high is None else high)
                 for low, high in bounds]
    except (TypeError, ValueError):
        raise TypeError("bounds must be a Bounds, or a (low, high) pair per variable") from None
    ends = doubles(pairs, "bounds")
    n = int(np.prod(shape))
    if ends.shape not in ((1, 2), (n, 2)):
        raise ValueError(f"bounds has {len(pairs)} pairs of numbers, but x has {n} entries")
    return spread(ends[:, 0], (n,), "bounds"), spread(ends[:, 1], (n,), "bounds")


class _Nonlinear:
    """lb <= fun(x) <= ub, with each finite end as a constraint of its own."""

    def __init__(self, given: Any, x0: Any, name: str) -> None:
        self._name = name
        if isinstance(given, dict):
            kind = str(given.get("type")).lower()
            if kind not in ("eq", "ineq") or not callable(given.get("fun")):
                raise ValueError(f"{name} needs a 'type' of 'eq' or 'ineq', and a callable 'fun'")
            self._fun, self._jac, self._args = given["fun"], given.get("jac"), given.get("args", ())
            ends = 0, 0 if kind == "eq" else np.inf
        elif hasattr(given, "fun") and hasattr(given, "lb"):
            self._fun, self._jac, self._args = given.fun, given.jac, ()
            ends = given.lb, given.ub
        else:
            raise TypeError(f"{name} must be a LinearConstraint, a NonlinearConstraint or a dict")
        self.size = self._values(x0.copy()).size
        lower, upper = (spread(end, (self.size,), f"a limit of {name}") for end in ends)
        if not np.all(lower <= upper):
            raise ValueError(f"{name} has a lower limit above its upper one")
        above = np.flatnonzero((upper < np.inf) & (lower < upper))
        below = np.flatnonzero((lower > -np.inf) & (lower < upper))
        equal = np.flatnonzero(lower == upper)
        self.entries = np.concatenate([above, below, equal])
        self.signs = np.repeat([1.0, -1.0, 1.0], [len(above), len(below), len(equal)])
        self.is_equality = np.arange(len(self.entries)) >= len(above) + len(below)
        self._ends = np.concatenate([upper[above], lower[below], upper[equal]])

    def _values(self, x: Any) -> Array:
        answer = self._fun(x, *self._args)
        return doubles(answer[0] if self._jac is True else answer, self._name).ravel()

    def _differences(self, x: Any, lower: Array, upper: Array) -> Array:
        """Central ones, which stay within the bounds."""
        slopes = np.zeros((self.size, x.size))
        for i, entry in enumerate(x.flat):
            step = np.finfo(x.dtype).eps ** (1 / 3) * max(1, abs(entry))
            left, right = x.copy(), x.copy()
            left.flat[i] = max(entry - step, lower[i] if lower.size else -np.inf)
            right.flat[i] = min(entry + step, upper[i] if upper.size else np.inf)
            if width := right.flat[i] - left.flat[i]:
                slopes[:, i] = (self._values(right) - self._values(left)) / width
        return slopes

    def __call__(self, x: Any, lower: Array, upper: Array) -> Tuple[Array, Array]:
        if self._jac is True:
            given, slopes = self._fun(x.copy(), *self._args)
            values = doubles(given, self._name).ravel()
        else:
            values = self._values(x.copy())
            slopes = (self._jac(x.copy(), *self._args) if callable(self._jac)
                      else self._differences(x, lower, upper))
        slopes = doubles(slopes, f"the Jacobian of {self._name}")
        if values.size != self.size:
            raise ValueError(f"{self._name} gave {self.size} values, and now {values.size}")
        if slopes.size != self.size * x.size or (
                self.size > 1 and slopes.ndim > 1 and len(slopes) != self.size):
            raise ValueError(f"the Jacobian of {self._name} has the shape {slopes.shape}, "
                             f"but {(self.size, x.size)} is needed")
        return (self.signs * (values[self.entries] - self._ends),
                self.signs[:, None] * slopes.reshape(self.size, -1)[self.entries])


class Statement:
    """All that limits x: bounds, sparse rows, and nonlinear inequalities and then equalities."""

    def __init__(self, x0: Any, bounds: Any, constraints: Any) -> None:
        self.lower, self.upper = read_bounds(bounds, x0.shape)
        self._dtype = x0.dtype
        if self.lower.size:
            x0 = np.clip(x0.ravel(), self.lower, self.upper).astype(x0.dtype).reshape(x0.shape)
        self.rows: List[int] = []
        self.columns: List[int] = []
        self.values: List[float] = []
        self.row_lower: List[float] = []
        self.row_upper: List[float] = []
        self._given: List[Any] = []  # a slice of the rows, or a _Nonlinear
        listed = constraints if isinstance(constraints, (list, tuple)) else [constraints]
        for i, given in enumerate([] if constraints is None else listed):
            name = f"constraints[{i}]"
            self._given.append(self._add_rows(given, x0.size, name) if hasattr(given, "A")
                               else _Nonlinear(given, x0, name))
        self._nonlinear = [one for one in self._given if isinstance(one, _Nonlinear)]
        is_equality = np.concatenate([[], *(one.is_equality for one in self._nonlinear)])
        self._order = np.argsort(is_equality, kind="stable")
        self.equalities = int(is_equality.sum())
        self.inequalities = len(is_equality) - self.equalities

    def _add_rows(self, given: Any, n: int, name: str) -> slice:
        if hasattr(given.A, "tocoo"):
            matrix = given.A.tocoo()
            rows, columns, values = matrix.row, matrix.col, doubles(matrix.data, name)
        else:
            matrix = np.atleast_2d(doubles(given.A, f"the matrix of {name}"))
            rows, columns = np.nonzero(matrix)[-2:]
            values = matrix[matrix != 0]
        if matrix.shape[1:] != (n,):
            raise ValueError(f"the matrix of {name} has the shape {matrix.shape}, "
                             f"but x has {n} entries")
        first = len(self.row_lower)
        self.rows += (rows + first).tolist()
        self.columns += columns.tolist()
        self.values += values.tolist()
        self.row_lower += spread(given.lb, matrix.shape[:1], f"{name}.lb").tolist()
        self.row_upper += spread(given.ub, matrix.shape[:1], f"{name}.ub").tolist()
        return slice(first, len(self.row_lower))

    def __call__(self, x: Array) -> Tuple[Array, Array]:
        point = x.astype(self._dtype, copy=False)
        values, slopes = zip(*(one(point, self.lower, self.upper) for one in self._nonlinear))
        return np.concatenate(values)[self._order], np.concatenate(slopes)[self._order]

    def group(self, equalities: bool) -> Optional[Callable[[Array], Tuple[Array, Array]]]:
        part = slice(self.inequalities, None) if equalities else slice(self.inequalities)

        def answer(x: Array) -> Tuple[Array, Array]:
            values, slopes = self(x)
            return values[part], slopes[part]

        return answer if (self.equalities if equalities else self.inequalities) else None

    def multipliers(self, found: List[List[float]], shape: Shape) -> Optional[Dict[str, Any]]:
        """The library's four vectors, and under `constraints` an array for each given one."""
        if not any(found):
            return None
        bounds, linear, inequalities, equalities = map(np.array, found)
        unsorted = np.concatenate([inequalities, equalities])[np.argsort(self._order)]
        each = []
        for one in self._given:
            if isinstance(one, slice):
                each.append(linear[one])
                continue
            own, unsorted = np.split(unsorted, [len(one.entries)])
            each.append(np.bincount(one.entries, one.signs * own, one.size))
        return {"bounds": bounds.reshape(shape) if bounds.size else np.zeros(shape),
                "linear": linear, "inequalities": inequalities, "equalities": equalities,
                "constraints": each}
