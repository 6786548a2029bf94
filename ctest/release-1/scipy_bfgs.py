"""SciPy's BFGS as a solver."""

from typing import Iterable

import nsobench
from scipy.optimize import minimize


def bfgs(task: nsobench.Task) -> Iterable[float]:
    result = minimize(task, task.x0, jac=True, method="BFGS", options=task.options)
    task.iterations = result.nit
    task.status = "converged" if result.success else "stalled"
    task.message = result.message
    return list(result.x)


if __name__ == "__main__":
    nsobench.solve(bfgs)
