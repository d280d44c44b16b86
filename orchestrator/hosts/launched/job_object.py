"""A Windows job object: every process in it is killed when we close it, or die."""

import ctypes
import subprocess
import sys
from ctypes import wintypes
from typing import Final

assert sys.platform == "win32"

_CREATE_SUSPENDED: Final = 0x4
_KILL_ON_JOB_CLOSE: Final = 0x2000
_EXTENDED_LIMIT_INFORMATION: Final = 9
_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel.CreateJobObjectW.restype = wintypes.HANDLE


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, with names only for what is set here."""

    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("working_set", ctypes.c_size_t * 2),
        ("processes", wintypes.DWORD),
        ("affinity", ctypes.c_size_t),
        ("classes", wintypes.DWORD * 2),
        ("io", ctypes.c_uint64 * 6),
        ("memory", ctypes.c_size_t * 4),
    )


def _require(succeeded: object) -> None:
    if not succeeded:
        raise ctypes.WinError(ctypes.get_last_error())


class JobObject:
    group = None
    creation_flags = _CREATE_SUSPENDED | subprocess.CREATE_NEW_PROCESS_GROUP
    """Suspended, so that it can start nothing before it is in the job."""

    def __init__(self) -> None:
        self._job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))
        _require(self._job)
        limits = _Limits(flags=_KILL_ON_JOB_CLOSE)
        _require(
            _kernel.SetInformationJobObject(
                self._job, _EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
            )
        )

    def take(self, process: "subprocess.Popen[bytes]") -> None:
        handle = wintypes.HANDLE(int(vars(process)["_handle"]))
        try:
            _require(_kernel.AssignProcessToJobObject(self._job, handle))
        except OSError:
            process.kill()
            raise
        ctypes.WinDLL("ntdll").NtResumeProcess(handle)

    def close(self) -> None:
        _kernel.TerminateJobObject(self._job, 1)
        _kernel.CloseHandle(self._job)
