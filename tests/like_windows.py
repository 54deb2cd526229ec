"""Importing this takes from a Python on Linux what Windows lacks, and adds Windows' own rules.

The libraries load first, as they have ways of their own for Windows that cannot run here.
"""

import errno
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import types
from contextlib import suppress

LIBRARIES = "filelock joblib numba platformdirs polars psutil pyarrow.parquet typer"
CLOCK_STEP_S = 1 / 64
LACKING = {
    os: "fork forkpty killpg setsid getuid geteuid getpgid sched_getaffinity sched_setaffinity "
    "uname sysconf statvfs nice waitid wait4 WNOHANG fchmod fdatasync O_DIRECTORY",
    signal: "SIGHUP SIGKILL SIGPIPE SIGALRM SIGCHLD siginterrupt alarm setitimer pthread_sigmask",
    time: "clock_gettime tzset",
}
EXCEL_HOLDS = os.environ.get("EXCEL_HOLDS")
"""The path of a file that another program has open."""


class Sys(types.ModuleType):
    @property
    def platform(self):
        caller = sys._getframe(1).f_globals.get("__name__", "")
        return "win32" if caller.startswith("dabo_dist") else "linux"


def held_files():
    held = {EXCEL_HOLDS} - {None}
    for descriptor in os.listdir("/proc/self/fd"):
        with suppress(OSError):
            held.add(os.readlink(f"/proc/self/fd/{descriptor}"))
    return {path for path in held if not path.endswith(".lock")}  # filelock knows the rules


def refuse_if(condition, number, path):
    if condition:
        raise OSError(number, os.strerror(number), path)


def keep_rules_for_files(event, arguments):
    if event not in ("open", "os.rename", "os.remove"):
        return
    paths = [each for each in arguments[: 1 + (event == "os.rename")] if not isinstance(each, int)]
    for path in map(os.path.abspath, map(os.fsdecode, paths)):
        refuse_if(re.search(r'[<>:"|?*]', path), errno.EINVAL, path)
        if event == "open":
            writes = arguments[2] & (os.O_WRONLY | os.O_RDWR)
            # `tempfile` opens a folder to write a nameless file in it, but not on Windows.
            refused = path == EXCEL_HOLDS if writes else os.path.isdir(path)
            refuse_if(refused, errno.EACCES, path)
        else:
            inside = (each for each in held_files() if f"{each}/".startswith(f"{path}/"))
            refuse_if(any(inside), errno.EACCES, path)


def start_process(self, *arguments, start=subprocess.Popen.__init__, **options):
    self._child_created = False
    assert not options.keys() & {"pass_fds", "preexec_fn"}, "not supported on Windows"
    start(self, *arguments, **options)


def in_steps(clock):
    return lambda: clock() // CLOCK_STEP_S * CLOCK_STEP_S


for library in LIBRARIES.split():
    __import__(library)
shutil._use_fd_functions = False
shutil._rmtree_impl = getattr(shutil, "_rmtree_unsafe", None)  # The same, from Python 3.13 on.
for module, names in LACKING.items():
    for name in names.split():
        delattr(module, name)
sys.modules.update(dict.fromkeys(["fcntl", "grp", "pty", "pwd", "resource", "termios", "tty"]))
sys.__class__ = Sys
sys.addaudithook(keep_rules_for_files)
subprocess.Popen.__init__ = start_process
subprocess.Popen.kill = lambda self: self.send_signal(9)
time.thread_time, time.process_time = in_steps(time.thread_time), in_steps(time.process_time)
for stream in sys.stdout, sys.stderr:  # As when the output goes to a file or a pipe.
    stream.reconfigure(encoding="cp1252", errors=stream.errors.replace("surrogateescape", "strict"))
