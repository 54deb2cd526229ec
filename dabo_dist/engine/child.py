"""A Python child process that runs one module's `serve(connection)`."""

import os
import socket
import subprocess
import sys
from multiprocessing.connection import Connection
from typing import Any

# Unlike multiprocessing's spawn, this does not import the user's script again.
_BOOTSTRAP = """
import sys
module, descriptor, *sys.path[:] = sys.argv[1:]
import importlib, multiprocessing.connection, os
os.set_inheritable(int(descriptor), False)
importlib.import_module(module).serve(multiprocessing.connection.Connection(int(descriptor)))
"""


def import_path() -> list[str]:
    return [os.path.abspath(entry) for entry in sys.path]


def start_child(module: str, **options: Any) -> tuple["subprocess.Popen[bytes]", Connection]:
    """The process and our end of its connection. `options` are Popen's."""
    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.setblocking(True)
        theirs.setblocking(True)
        process = subprocess.Popen(
            [sys.executable, "-c", _BOOTSTRAP, module, str(theirs.fileno()), *import_path()],
            stdin=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            **options,
        )
        return process, Connection(ours.detach())
