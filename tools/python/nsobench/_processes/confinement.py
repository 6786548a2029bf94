"""Has Linux refuse a thread, and all that it starts, any change to a file. It cannot be undone.

Landlock guards the paths, and seccomp what Landlock does not see. Without Landlock, seccomp
refuses every path.
"""

import ctypes
import errno
import functools
import os
import struct
from typing import Dict, Iterable, List

from . import platform

# The numbers of system calls, on x86-64 and on AArch64.
_WRITES = (1, 18, 20, 296, 328, 77, 285, 44, 46, 40), (64, 68, 66, 70, 287, 46, 47, 206, 211, 71)
_METADATA = ((90, 91, 268, 452, 92, 93, 94, 260, 132, 235, 261, 280, 188, 189, 190, 197, 198, 199),
             (52, 53, 452, 54, 55, 88, 5, 6, 7, 14, 15, 16))
_PATHS = ((85, 87, 263, 82, 264, 316, 83, 258, 84, 86, 265, 88, 266, 133, 259, 437),
          (35, 38, 276, 34, 37, 36, 33, 437))
_OPENS: List[Dict[int, int]] = [{2: 1, 257: 2}, {56: 2}]  # and the argument that has the flags
_TRUNCATE, _SOCKET, _IO_URING = (76, 45), (41, 198), 425
_MACHINES = "x86_64", "aarch64"
_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_SET_SECCOMP, _NO_NEW_PRIVILEGES, _FILTER = 22, 38, 2
# The instructions of a filter.
_LOAD, _IF_EQUAL, _IF_ANY_BIT, _RETURN, _ALLOW, _FAIL = 0x20, 0x15, 0x45, 6, 0x7fff0000, 0x50000
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_TRUNC | os.O_CREAT
_INTERNET = 2, 10


def _call(name: str, *arguments: object) -> int:
    words = [ctypes.c_long(one) if isinstance(one, int) else one for one in arguments]
    return int(getattr(platform.LIBC, name)(*words))


def _insist(name: str, *arguments: object) -> int:
    if (result := _call(name, *arguments)) < 0:
        raise OSError(ctypes.get_errno(), "this thread cannot be confined")
    return result


@functools.lru_cache(maxsize=None)
def can_confine() -> bool:
    """A system that has seccomp's filters complains of a null one as a bad address."""
    return (platform.IS_LINUX and os.uname().machine in _MACHINES and struct.calcsize("P") == 8
            and _call("prctl", _SET_SECCOMP, _FILTER, 0, 0, 0) < 0
            and ctypes.get_errno() == errno.EFAULT)


def landlock_version() -> int:
    return max(_call("syscall", _CREATE_RULESET, 0, 0, 1), 0)


def _guard_paths(free: Iterable[str]) -> bool:
    if not (version := landlock_version()):
        return False
    # To write, remove and make files; and later to move and to truncate them.
    changes = 0b1111111110010 | (version >= 2) << 13 | (version >= 3) << 14
    rules = _insist("syscall", _CREATE_RULESET, struct.pack("Q", changes), 8, 0)
    for path in free:
        folder = os.open(path, os.O_RDONLY)
        _insist("syscall", _ADD_RULE, rules, 1, struct.pack("=Qi", changes, folder), 0)
        os.close(folder)
    _insist("syscall", _RESTRICT_SELF, rules, 0)
    os.close(rules)
    return True


def _refusal(call: int, error: int, argument: int = 0, test: int = _IF_ANY_BIT,
             value: int = 0) -> bytes:
    """Fails the call with this error, or only if its argument passes the test."""
    is_tested = test == _IF_EQUAL or value > 0
    tests = [(_LOAD, 0, 0, 16 + 8 * argument), (test, 0, 1, value)] if is_tested else []
    steps = [(_LOAD, 0, 0, 0), (_IF_EQUAL, 0, len(tests) + 1, call), *tests,
             (_RETURN, 0, 0, _FAIL | error)]
    return b"".join(struct.pack("HBBI", *step) for step in steps)


def confine_thread(scratch: str, open_files: Iterable[int] = ()) -> None:
    """It may still write beneath `scratch` and to devices, but not to these open files."""
    machine = _MACHINES.index(os.uname().machine)
    _insist("prctl", _NO_NEW_PRIVILEGES, 1, 0, 0, 0)
    rules = [_refusal(call, 0) for call in _METADATA[machine]]  # they seem to succeed
    rules += [_refusal(_TRUNCATE[machine], errno.EACCES), _refusal(_IO_URING, errno.ENOSYS)]
    rules += [_refusal(_SOCKET[machine], errno.EACCES, 0, _IF_EQUAL, one) for one in _INTERNET]
    rules += [_refusal(call, errno.EACCES, 0, _IF_EQUAL, file)
              for file in open_files for call in _WRITES[machine]]
    if not _guard_paths([scratch, "/dev"]):
        rules += [_refusal(call, errno.EACCES) for call in _PATHS[machine]]
        rules += [_refusal(call, errno.EACCES, place, _IF_ANY_BIT, _WRITING)
                  for call, place in _OPENS[machine].items()]
    program = ctypes.create_string_buffer(
        b"".join(rules) + struct.pack("HBBI", _RETURN, 0, 0, _ALLOW)
    )
    _insist("prctl", _SET_SECCOMP, _FILTER,
            struct.pack("HP", len(program) // 8, ctypes.addressof(program)), 0, 0)
