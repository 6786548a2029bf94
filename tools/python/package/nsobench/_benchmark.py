"""`benchmark`, `load` and `report`: the commands run, export and report, for Python."""

import functools
import json
import os
import pickle
import shlex
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable, Dict, List, Mapping, Optional, Tuple, Union

import cloudpickle

from . import _helper, _program
from ._arrays import Array, tidy_answer
from ._constraints import Statement
from ._fingerprint import fingerprint
from ._minimize import start_of
from ._problems import Problem

Folder = Union[str, "os.PathLike[str]"]


def _serve(problem: Problem, name: str) -> None:
    start = start_of(problem.x0)
    statement = Statement(start, problem.bounds, problem.constraints)

    def function(x: Array) -> Tuple[Any, ...]:
        f, g, primal = tidy_answer(problem.fun(x.astype(start.dtype)), start.shape)
        return (f, g, primal) if primal.size else (f, g)

    count = len(statement.row_lower)
    # The zero in the last row tells how many there are.
    matrix = {"rows": [*statement.rows, count - 1], "columns": [*statement.columns, 0],
              "values": [*statement.values, 0.0]}
    bounded = statement.lower.size > 0
    _helper.serve(
        function, start, name=name, f_star=problem.f_star, convex=problem.convex,
        lower=statement.lower if bounded else None, upper=statement.upper if bounded else None,
        linear=(matrix, statement.row_lower, statement.row_upper) if count else None,
        inequalities=statement.group(False), equalities=statement.group(True),
        maximize=problem.maximize, arrays=True)


def _command(job: Callable[[], None], name: str, out: Path) -> str:
    """Stores the job beside the records, so that they can be replayed. It is run from there."""
    try:
        path = Path("python", fingerprint(job) + ".pickle")
        if not (out / path).exists():
            stored = pickle.dumps([os.path.abspath(folder) for folder in sys.path])
            stored += cloudpickle.dumps(functools.partial(_run_in, os.getcwd(), job))
            (out / "python").mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=out / "python", delete=False) as file:
                file.write(stored)
            os.replace(file.name, out / path)
    except (pickle.PicklingError, TypeError) as error:
        raise TypeError(f"{name} cannot be sent to another process: {error}") from error
    return shlex.join([sys.executable, str(Path(__file__).with_name("_child.py")), str(path)])


def _run_in(folder: str, job: Callable[[], None]) -> None:
    if os.path.isdir(folder):
        os.chdir(folder)
    job()


def _named(given: Any) -> List[Tuple[Optional[str], Any]]:
    if isinstance(given, Mapping):
        return list(given.items())
    alone = isinstance(given, str) or callable(given)
    return [(None, one) for one in ([given] if alone else given)]


def _problem_entry(name: Optional[str], given: Any, out: Path) -> Any:
    if isinstance(given, (str, dict)):
        return given
    if not isinstance(given, Problem):
        raise TypeError(f"a problem must be a name or an nsobench.Problem, not {given!r:.60}")
    name = name or given.name or str(getattr(given.fun, "__name__", "problem"))
    job = functools.partial(_serve, given, name)
    return {"name": name, "oracle": _command(job, name, out), "directory": str(out)}


def _solver_entry(name: Optional[str], given: Any, out: Path, arrays: bool) -> Any:
    if getattr(given, "__module__", None) == "nsobench":
        given = given.__name__
    if isinstance(given, str) and name not in (None, given):
        raise ValueError(f"the built-in solver {given!r} keeps its name, and cannot be {name!r}")
    if isinstance(given, str):
        return given
    if isinstance(given, dict):
        return given if name is None else {"name": name, **given}
    if not callable(given):
        raise TypeError(f"a solver must be a name, a dict or a function, not {given!r:.60}")
    name = name or str(getattr(given, "__name__", "solver"))
    job = functools.partial(_helper.solve, given, arrays=arrays)
    return {"name": name, "command": _command(job, name, out), "directory": str(out)}


def _flags(options: Mapping[str, Any]) -> List[str]:
    words = []
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        for value in given if isinstance(given, (list, tuple)) else [given]:
            if value is not None and value is not False:
                words.append(flag if value is True else f"{flag}={value}")
    return words


def benchmark(problems: Any, solvers: Any, out: Folder, *, arrays: bool = False,
              jobs: Optional[int] = None, retry: bool = False, fresh: bool = False,
              **spec: Any) -> List[Dict[str, Any]]:
    """Makes the runs that the folder `out` lacks, and returns all its records.

    problems: Names of suites and problems, or `Problem`s, in a list or a dict by name.
    solvers: Names of built-in solvers, entries of a spec, or functions that take a `Task` and
        return x, in a list or a dict by name. Each run of a function has a process of its own.
    arrays: Whether a `Task` has NumPy arrays in place of lists.
    jobs: How many runs are made at once; by default one for each core.
    retry: Makes again the runs that crashed, timed out or met an oracle error.
    fresh: Sets the old records aside, which is needed after a function has changed.
    spec: Further keys of a spec, such as max_evaluations, replicates, sweep or timeout.
    """
    folder = Path(out).absolute()
    spec["problems"] = [_problem_entry(name, one, folder) for name, one in _named(problems)]
    spec["solvers"] = [_solver_entry(name, one, folder, arrays) for name, one in _named(solvers)]
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(spec, file, default=lambda value: value.tolist())
        file.flush()
        _program.run(["run", file.name,
                      *_flags({"out": folder, "jobs": jobs, "retry": retry, "fresh": fresh})])
    return load(folder)


def load(folder: Folder) -> List[Dict[str, Any]]:
    """The records of a results folder, ready for pandas.DataFrame."""
    lines = _program.run(["export", os.path.abspath(folder)]).split("\n")
    return [json.loads(line) for line in lines if line]


def report(*inputs: Folder, out: Folder, **options: Any) -> Path:
    """Writes the report of results folders and CSV files, prints its answer, and returns the page.

    `options` are the flags of `nsobench report`, such as tolerance=1e-6 or cost=["time"].
    """
    paths = [os.path.abspath(path) for path in inputs]
    print(_program.run(["report", *paths, *_flags({"out": out, **options})]), end="")
    return Path(out, "index.html")
