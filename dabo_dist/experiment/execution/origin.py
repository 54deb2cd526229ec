"""Which machine and which code produced a run."""

import hashlib
import platform
import re
import socket
from functools import cache
from pathlib import Path

import dabo_dist
from dabo_dist.experiment.execution.task import Origin


@cache
def code_digest() -> str:
    """A hash of the package's sources: the same for a checkout and for a wheel built from it."""
    root = Path(dabo_dist.__file__).parent
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        # Editors leave hidden copies, which are no part of the code.
        if not any(part.startswith(".") for part in name.split("/")):
            content = (root / name).read_bytes().replace(b"\r\n", b"\n")
            digest.update(b"%s\0%s\0" % (name.encode(), content))
    return digest.hexdigest()[:12]


def _cpu_model() -> str:
    try:
        found = re.search(r"^model name\s*:\s*(.+)$", Path("/proc/cpuinfo").read_text(), re.M)
    except OSError:
        found = None
    return found[1].strip() if found else platform.processor() or platform.machine()


@cache
def this_origin() -> Origin:
    return Origin(socket.gethostname(), _cpu_model(), dabo_dist.__version__, code_digest())
