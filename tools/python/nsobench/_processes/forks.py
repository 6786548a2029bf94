"""Lets a Python process start once, and fork for each run that nsobench orders.

A fork has the state of the process at that moment, and gives none back.
"""

import fcntl
import gc
import importlib
import importlib.util
import io
import os
import random
import select
import signal
import socket
import stat
import sys
import warnings
from contextlib import suppress
from typing import Any, Callable, List, NamedTuple, NoReturn, Optional, Set, Tuple

from . import platform

_OMP_PAUSE_HARD = 2
_BUFFERED = (io.BufferedReader, io.BufferedWriter, io.BufferedRandom)
_inherited: List[Any] = []  # the files that the caller has open


def _open_files() -> Set[int]:
    """Those whose position or buffer forks would share."""
    found = set()
    for number in platform.file_numbers():
        with suppress(OSError):
            if not stat.S_ISCHR(os.fstat(number).st_mode):
                found.add(number)
    return found - {0, 1, 2}


def _native_threads() -> int:
    """Those of compiled code, less the ones that no function waits for."""
    names = [
        name for name in platform.thread_names() if not name.startswith(("jemalloc", "ZMQbg"))
    ]
    return len(names) - len(sys._current_frames())


def quiet_fork() -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of threads, which are looked after
        pid = os.fork()
    if pid == 0 and (module := sys.modules.get("multiprocessing.forkserver")):
        module._forkserver.__init__()  # it would wait for a server that is not its child
    return pid


def _remove_folder_of_pools() -> None:
    """multiprocessing does that last of all at a normal exit, in the process that made it."""
    registry = getattr(sys.modules.get("multiprocessing.util"), "_finalizer_registry", {})
    for (priority, _), finalise in list(registry.items()):
        if priority == -100:
            with suppress(OSError):
                finalise()


def has_native_threads(stop_openmp: bool = True) -> bool:
    """A fork inherits none. Those of OpenMP and BLAS are stopped, and start again on demand."""
    if _native_threads() <= 0:
        return False
    for runtime in platform.openmp_runtimes() if stop_openmp else []:
        with suppress(AttributeError):
            runtime.omp_pause_resource_all(_OMP_PAUSE_HARD)
    pid = quiet_fork()  # OpenBLAS stops its threads before any fork
    if pid == 0:
        os._exit(0)
    os.waitpid(pid, 0)
    return _native_threads() > 0


def _python_files() -> List[Any]:
    """Those made since the collector was last frozen, the wrappers first."""
    found = [
        one for one in gc.get_objects() if issubclass(type(one), (io.TextIOWrapper, *_BUFFERED))
    ]
    return sorted(found, key=lambda one: not isinstance(one, io.TextIOWrapper))


def files_being_written() -> List[str]:
    """By Python, whose buffers would keep what anyone writes to them."""
    names = []
    for file in _python_files():
        with suppress(OSError, ValueError, AttributeError):
            if file.writable() and isinstance(file.name, str) and os.path.isfile(file.name):
                names.append(file.name)
    return names


def flush_open_files() -> None:
    """Before a fork, which would write their buffers once more."""
    regular = [one for one in _open_files() if stat.S_ISREG(os.fstat(one).st_mode)]
    _inherited[:] = _python_files() if regular else []
    for file in [sys.stdout, sys.stderr, *_inherited]:
        with suppress(OSError, ValueError, AttributeError):
            file.flush()


def own_open_files() -> None:
    """In a fork: the files that are being read get positions of their own."""
    for file in _inherited:
        with suppress(OSError, ValueError, TypeError, AttributeError):
            if file.mode == "rb" and os.path.samestat(os.stat(file.name), os.fstat(file.fileno())):
                own = os.open(os.fspath(file.name), os.O_RDONLY)
                os.lseek(own, os.lseek(file.fileno(), 0, os.SEEK_CUR), os.SEEK_SET)
                os.dup2(own, file.fileno(), inheritable=False)
                os.close(own)


def finish_open_files(has_new: bool) -> None:
    """In a fork that is about to end without Python's own exit."""
    for file in [sys.stdout, sys.stderr, *_inherited, *(_python_files() if has_new else [])]:
        with suppress(OSError, ValueError, AttributeError):
            file.flush()


def discard_output(but: int) -> None:
    nothing = os.open(os.devnull, os.O_RDWR)
    for file in {0, 1, 2, *_open_files()} - {but}:
        if file <= 2 or (fcntl.fcntl(file, fcntl.F_GETFL) & os.O_ACCMODE == os.O_WRONLY
                         and stat.S_ISREG(os.fstat(file).st_mode)):
            os.dup2(nothing, file)


def _take_streams(files: List[int]) -> None:
    """They become stdin and stdout."""
    for target, file in enumerate(files):
        os.dup2(file, target)
        os.close(file)


class GlobalGenerators:
    """`random` and `numpy.random`, which must not give every fork the same numbers.

    One that the user's code has seeded or used keeps its state. Any other gets the run's seed.
    """

    def __init__(self) -> None:
        self._untouched = random.getstate()
        self._kept: Any = None

    def remember(self) -> None:
        state = random.getstate()  # a fork reseeds it from the system
        self._kept = None if state == self._untouched else state

    def seed(self, seed: Optional[int]) -> None:
        if self._kept is None:
            random.seed(seed)
        else:
            random.setstate(self._kept)
        module = sys.modules.get("numpy.random")
        generator = getattr(getattr(module, "mtrand", None), "_rand", None)
        # numpy.random.seed drops the sequence that the system gave.
        if module and getattr(getattr(generator, "_bit_generator", None), "_seed_seq", None):
            module.seed(seed)


class _Fork(NamedTuple):
    pid: int
    line: socket.socket  # gives it its stdin and stdout, and hears when it has finished


class ForkServer:
    def __init__(self, file: int, journal: Any, is_users: Callable[[Any], bool],
                 has_spare_core: Optional[bool] = None) -> None:
        """`has_spare_core` is given in a fork of the caller, whose open files are looked after."""
        self._socket = socket.socket(fileno=file)
        self._journal = journal
        self._is_users = is_users
        # Forking and exiting take milliseconds. With a core to spare, they overlap with the runs.
        self._overlaps = (
            os.environ.pop("NSOBENCH_RUN_SPARE_CORE", None) is not None or has_spare_core
        )
        self._imports = platform.scratch_file()  # the forks list theirs here
        self._tried: Set[str] = set()
        self._exiting: List[int] = []
        self._line: Optional[socket.socket] = None  # in a fork, its own end
        self._surroundings: Any = None
        self.has_run_code = False  # numba refuses a fork once it has used OpenMP, stopped or not
        self._own_files = {
            file,
            self._imports,
            *(
                one
                for one in _open_files()
                if has_spare_core is not None or os.get_inheritable(one)
            ),
            *([journal.file] if journal else []),
        }

    def scratch_file(self) -> int:
        """One that all forks share."""
        file = platform.scratch_file()
        self._own_files.add(file)
        return file

    def has_other_files(self, but: int = -1) -> bool:
        return bool(_open_files() - self._own_files - {but})

    def serve(self, prepare: Callable[[str], None], generators: GlobalGenerators) -> None:
        """Returns once for each run, in a fork. Where forking is unsafe, it returns just once."""
        spare: Optional[_Fork] = None
        prepared = b""
        while True:
            order, files, _, _ = socket.recv_fds(self._socket, 1 << 16, 2)
            if not order:
                os._exit(0)
            _take_streams(files)
            if self._journal:
                self._journal.begin_run()
            if self._import_what_forks_did() or order != prepared:
                self._dismiss(spare)
                spare, prepared = None, order
                platform.rename_process("python")
                prepare(order.decode())
                generators.remember()
                if not self._get_ready_to_fork():
                    return
            fork = spare or self._fork()
            if fork is None:
                return
            self._socket.send(b"pid %d\n" % fork.pid)
            socket.send_fds(fork.line, [b"go"], [0, 1])
            _take_streams([os.open(os.devnull, os.O_RDONLY), os.dup(2)])
            if self._overlaps and (spare := self._fork(fork)) is None:
                return
            self._socket.send(b"exit %d\n" % self._wait_for(fork))

    def exit_run(self) -> NoReturn:
        _remove_folder_of_pools()
        if self._line and self._overlaps:
            self._line.send(b"finished")
        os._exit(0)

    def _get_ready_to_fork(self) -> bool:
        has_threads = len(sys._current_frames()) > 1 or has_native_threads(not self.has_run_code)
        obstacle = ("keeps a file open" if self.has_other_files()
                    else "has started threads" if has_threads else None)
        if obstacle:
            self._socket.close()
            if self._journal:
                self._journal.write({"restart_cause": f"the imported code {obstacle}"})
            return False
        self._surroundings = dict(os.environ), list(sys.path)
        sys.stdout.flush()
        sys.stderr.flush()
        gc.freeze()  # a collection would write to every object, and so copy every page
        platform.rename_process("nsobench-idle")  # the memory limit passes over this name
        return True

    def _fork(self, running: Optional[_Fork] = None) -> Optional[_Fork]:
        """Returns None in the fork, once that has been given a run."""
        ours, theirs = socket.socketpair()
        pid = quiet_fork()
        if pid != 0:
            theirs.close()
            os.setpgid(pid, pid)
            return _Fork(pid, ours)
        for other in [ours, self._socket, *([running.line] if running else [])]:
            other.close()
        self._line = theirs
        self._own_files.add(theirs.fileno())
        sys.addaudithook(self._note_import)
        files = socket.recv_fds(theirs, 16, 2)[1]
        if not files:
            os._exit(0)
        platform.rename_process("python")
        _take_streams(files)
        if self._journal:
            self._journal.restart_clock()
        return None

    def _note_import(self, event: str, details: Tuple[Any, ...]) -> None:
        # An import after a change of these may depend on it, and cannot be made beforehand.
        if event == "import" and (os.environ, sys.path) == self._surroundings:
            os.write(self._imports, f"{details[0]}\n".encode())

    def _dismiss(self, fork: Optional[_Fork]) -> None:
        if fork:
            fork.line.close()
            with suppress(OSError):
                os.killpg(fork.pid, signal.SIGKILL)
            self._exiting.append(fork.pid)

    def _wait_for(self, fork: _Fork) -> int:
        """Returns its wait status. Whatever it has started is killed."""
        self._exiting = [pid for pid in self._exiting if os.waitpid(pid, os.WNOHANG)[0] == 0]
        # Its own children may hold the line open after it has died.
        while not select.select([fork.line], [], [], 0.02)[0]:
            if (ended := os.waitpid(fork.pid, os.WNOHANG))[0]:
                break
        else:
            with suppress(OSError):
                if fork.line.recv(16):
                    self._dismiss(fork)
                    return 0
            ended = os.waitpid(fork.pid, 0)
        self._dismiss(fork)
        self._exiting.pop()
        return ended[1]

    def _import_what_forks_did(self) -> bool:
        """Installed packages only: a late import of the user's is part of its run."""
        names = os.pread(self._imports, os.fstat(self._imports).st_size, 0).decode().split()
        os.ftruncate(self._imports, 0)
        os.lseek(self._imports, 0, os.SEEK_SET)
        known = len(sys.modules)
        for name in names:
            if name in sys.modules or name in self._tried:
                continue
            self._tried.add(name)
            with suppress(Exception):
                top = importlib.util.find_spec(name.partition(".")[0])
                if top and top.origin and not self._is_users(top.origin):
                    importlib.import_module(name)
        return len(sys.modules) != known


def is_the_command() -> bool:
    """Whether nothing but nsobench's own shell stands between it and this process."""
    if os.getpid() == os.getpgrp():
        return True
    return os.getppid() == os.getpgrp() and platform.command_of(os.getppid()).startswith(b"sh -c ")
