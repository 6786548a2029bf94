"""Tells whether a function is the one that made a folder's records.

A pickle will not do. It names an imported function without its code, and it holds file names and
line numbers, which change each time a notebook is started.
"""

import functools
import hashlib
import pickle
import sysconfig
import types
from typing import Any, Dict, Iterator

import cloudpickle
import numpy as np

_INSTALLED = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})


def _names_in(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names_in(constant)


def _parts(value: Any) -> Any:
    """What the value consists of: bytes, or a list of further values."""
    if isinstance(value, np.ndarray) and value.dtype != object:
        return f"{value.dtype}{value.shape}".encode() + value.tobytes()
    if isinstance(value, (list, tuple)):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, (set, frozenset)):
        return sorted(map(fingerprint, value))
    if isinstance(value, types.ModuleType):
        return value.__name__.encode()
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, types.FunctionType):
        if value.__code__.co_filename.startswith(_INSTALLED) and not value.__closure__:
            return [value.__module__, value.__qualname__]
        used = [value.__globals__.get(name) for name in _names_in(value.__code__)]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used]
    if isinstance(value, type):
        methods = [one for one in vars(value).values() if isinstance(one, types.FunctionType)]
        return [value.__qualname__, methods if value.__module__ == "__main__" else None]
    if type(value).__module__ in ("__main__", "nsobench._problems") and hasattr(value, "__dict__"):
        return [type(value), {name: one for name, one in vars(value).items() if name != "core"}]
    try:
        return pickle.dumps(value, 4)
    except (pickle.PicklingError, AttributeError, TypeError):
        return _parts(vars(value)) if hasattr(value, "__dict__") else cloudpickle.dumps(value)


def fingerprint(value: Any) -> str:
    digest = hashlib.sha256()
    seen: Dict[int, Any] = {}  # holding the values keeps their ids from being reused
    waiting = [value]
    while waiting:
        value = waiting.pop()
        if isinstance(value, (str, bytes, int, float, type(None))):
            digest.update(repr(value).encode())
        elif id(value) not in seen:
            seen[id(value)] = value
            parts = _parts(value)
            digest.update(parts if isinstance(parts, bytes) else b"[%d" % len(parts))
            waiting.extend([] if isinstance(parts, bytes) else parts)
    return digest.hexdigest()[:16]
