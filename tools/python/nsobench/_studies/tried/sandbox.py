"""Lets a probe go on past what it prints and writes, by throwing that away.

This sees only what Python itself does. The system's confinement refuses the rest.
"""

import _posixsubprocess
import builtins
import functools
import io
import os
import re
import sys
import tempfile
import threading
import warnings
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import Any, Callable, Iterator, Optional, Set, Tuple

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_TRUNC | os.O_CREAT
_CHANGES = ("os.remove", "os.rename", "os.rmdir", "os.truncate", "os.link", "os.symlink",
            "shutil.rmtree", "os.mkdir")
_PROGRAMS = ("subprocess.Popen", "os.system", "os.posix_spawn")
_STARTS = (*_PROGRAMS, "os.fork", "_thread.start_new_thread", "_thread.start_joinable_thread")
# Some versions of Python tell no audit hook of these. The first is how multiprocessing spawns.
_UNAUDITED = ((_posixsubprocess, "fork_exec", "subprocess.Popen"),
              (threading, "_start_new_thread", "_thread.start_new_thread"))
# In the words of the system, of SQLite and of HDF5.
REFUSAL = re.compile(r"permission ?(denied|error)|read-?only|bad file descriptor|disk I/O error|"
                     r"unable to (open database|(synchronously )?create file)", re.I)


class ProbeIsOver(BaseException):
    """Leaves the function that is being probed. `except Exception` lets it pass."""


class _Sandbox:
    """What is written to a file is thrown away. The probe ends where that could be noticed."""

    active: Optional["_Sandbox"] = None

    def __init__(self, scratch: str, may_start: bool) -> None:
        self._may_start = may_start
        self._free = (scratch + "/", "/dev/")
        self._others = set(sys._current_frames()) - {threading.get_ident()}
        self._discarded: Set[str] = set()
        self._open, self._mkdir = io.open, os.mkdir
        self.nothing = open(os.devnull, "w")

    def _guarded(self, file: Any) -> Optional[str]:
        if isinstance(file, int) or threading.get_ident() in self._others:
            return None
        path = os.path.abspath(os.fsdecode(file))
        return None if path.startswith(self._free) or "__pycache__" in path else path

    def open(self, file: Any, mode: str = "r", *more: Any, **keywords: Any) -> Any:
        if set(mode) & set("wax") and "+" not in mode and (path := self._guarded(file)):
            self._discarded.add(path)
            file, mode = os.dup(self.nothing.fileno()), mode.replace("x", "w")
        return self._open(file, mode, *more, **keywords)

    def mkdir(self, path: Any, *more: Any, **keywords: Any) -> None:
        if not self._guarded(path):
            self._mkdir(path, *more, **keywords)

    def audited(self, function: Callable[..., Any], event: str) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            self.audit(event, ())
            return function(*arguments)

        return call

    def audit(self, event: str, details: Tuple[Any, ...]) -> None:
        if event == "open":
            path = self._guarded(details[0])
            is_over = path and (details[2] & _WRITING or path in self._discarded)
        elif event in _CHANGES:  # a name relative to an open folder was vetted with that folder
            is_over = details[-1] in (None, -1) and self._guarded(details[0])
        elif event in _STARTS and not self._may_start:
            is_over = threading.get_ident() not in self._others
        else:
            is_over = event in _PROGRAMS and bool(self._discarded)
        if is_over:
            raise ProbeIsOver


@functools.lru_cache(maxsize=None)
def _install_hook() -> None:
    def hook(event: str, details: Tuple[Any, ...]) -> None:
        if _Sandbox.active:
            _Sandbox.active.audit(event, details)

    sys.addaudithook(hook)


@contextmanager
def sandbox(scratch: str, may_start: bool = True) -> Iterator[None]:
    """Without `may_start`, the probe ends where it would start a thread or a process."""
    _install_hook()
    box = _Sandbox(scratch, may_start)
    patches = [(builtins, "open", box.open), (io, "open", box.open), (os, "mkdir", box.mkdir),
               (tempfile, "tempdir", scratch), (_Sandbox, "active", box)]
    patches += [(owner, name, box.audited(getattr(owner, name), event))
                for owner, name, event in _UNAUDITED if hasattr(owner, name)]
    with ExitStack() as stack:
        for context in (box.nothing, redirect_stdout(box.nothing), redirect_stderr(box.nothing),
                        warnings.catch_warnings()):
            stack.enter_context(context)
        for owner, name, value in patches:
            stack.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, value)
        yield
