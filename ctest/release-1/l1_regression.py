"""A line fitted by least absolute deviations, as a problem."""

from typing import List, Tuple

import nsobench

# Twenty points on y = 2 t + 1, two of them spoilt by 50 and 30.
OUTLIERS = {4: 50.0, 13: -30.0}
POINTS = [(t, 2 * t + 1 + OUTLIERS.get(t, 0.0)) for t in range(20)]


def deviations(x: List[float]) -> Tuple[float, List[float]]:
    f, g = 0.0, [0.0, 0.0]
    for t, y in POINTS:
        residual = x[0] * t + x[1] - y
        sign = 1.0 if residual >= 0 else -1.0
        f += abs(residual)
        g[0] += sign * t
        g[1] += sign
    return f, g


if __name__ == "__main__":
    nsobench.serve(deviations, [0, 0], name="l1-regression", f_star=80, convex=True)
