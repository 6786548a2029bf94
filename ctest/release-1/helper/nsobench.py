"""Makes a Python function into a problem or a solver for nsobench.

Programs that nsobench starts can import this file as it is; elsewhere, copy it.
It needs only the standard library, and accepts NumPy arrays wherever it takes numbers.
"""

import json
import math
import os
import sys
from dataclasses import dataclass
from typing import Any, Callable, Dict, Iterable, List, Optional, TextIO, Tuple

Vector = List[float]
Function = Callable[[Vector], Tuple[float, Iterable[float]]]


def _floats(values: Iterable[float]) -> Vector:
    return [math.nan if value is None else float(value) for value in values]


class _Channel:
    """Takes over stdout, so that whatever the user's code prints goes to stderr."""

    def __init__(self) -> None:
        self._out: TextIO = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)

    def send(self, message: Dict[str, Any]) -> None:
        self._out.write(json.dumps(message) + "\n")
        self._out.flush()

    def receive(self) -> Dict[str, Any]:
        line = sys.stdin.readline()
        if not line:
            sys.exit(0)
        message: Dict[str, Any] = json.loads(line)
        return message


def serve(
    function: Function,
    x0: Iterable[float],
    *,
    name: Optional[str] = None,
    f_star: Optional[float] = None,
    convex: bool = False,
    constraint: Optional[Function] = None,
    lower_bound: Optional[float] = None,
    lower: Optional[Iterable[float]] = None,
    upper: Optional[Iterable[float]] = None,
) -> None:
    """Answers the oracle protocol until nsobench is done.

    `function(x)` returns f and a subgradient; a NaN for f means that f is undefined at x.
    `constraint(x)` does the same for the largest constraint, which must be at most 0.
    """
    channel = _Channel()
    description = {
        "x0": _floats(x0),
        "name": name,
        "f_star": None if f_star is None else float(f_star),
        "convex": bool(convex),
        "constrained": constraint is not None,
        "lower_bound": None if lower_bound is None else float(lower_bound),
        "lower": None if lower is None else _floats(lower),
        "upper": None if upper is None else _floats(upper),
    }
    while True:
        request = channel.receive()
        if request["op"] == "describe":
            channel.send(description)
            continue
        try:
            f, g = function(_floats(request["x"]))
            answer = {"f": float(f), "g": _floats(g)}
            if constraint is not None:
                c, gc = constraint(_floats(request["x"]))
                answer.update(c=float(c), gc=_floats(gc))
        except Exception as error:
            channel.send({"error": f"{type(error).__name__}: {error}"})
            raise
        channel.send(answer)


@dataclass
class Task:
    """What a solver is told. Calling it evaluates the problem: `f, g = task(x)`."""

    x0: Vector
    options: Dict[str, Any]
    max_evaluations: int
    constrained: bool
    convex: bool
    noise: float
    lower: Optional[Vector]
    upper: Optional[Vector]
    _channel: _Channel
    # A solver may set these three for its record.
    iterations: Optional[int] = None
    status: Optional[str] = None
    message: Optional[str] = None
    _last: Optional[Tuple[Vector, Dict[str, Any]]] = None

    def _answer(self, x: Iterable[float], value: str, slope: str) -> Tuple[float, Vector]:
        point = _floats(x)
        if self._last is None or self._last[0] != point:
            self._channel.send({"op": "eval", "x": point})
            self._last = point, self._channel.receive()
        answer = self._last[1]
        return _floats([answer[value]])[0], _floats(answer[slope])

    def __call__(self, x: Iterable[float]) -> Tuple[float, Vector]:
        """f and a subgradient. Asking again for the last point is free."""
        return self._answer(x, "f", "g")

    def constraint(self, x: Iterable[float]) -> Tuple[float, Vector]:
        """The largest constraint and its subgradient, if the task is constrained."""
        return self._answer(x, "c", "gc")


def solve(solver: Callable[[Task], Iterable[float]]) -> None:
    """Runs `solver(task)`, which returns its final x. nsobench ends it at the budget."""
    channel = _Channel()
    request = channel.receive()

    def bounds(key: str, absent: float) -> Optional[Vector]:
        if key not in request:
            return None
        return [absent if bound is None else float(bound) for bound in request[key]]

    task = Task(
        _floats(request["x0"]),
        request["options"],
        request["max_evaluations"],
        request.get("constrained", False),
        request.get("convex", False),
        request.get("noise", 0.0),
        bounds("lower", -math.inf),
        bounds("upper", math.inf),
        channel,
    )
    x = _floats(solver(task))
    iterations = None if task.iterations is None else int(task.iterations)
    channel.send(
        {"op": "done", "x": x, "iterations": iterations,
         "status": task.status, "message": task.message}
    )
