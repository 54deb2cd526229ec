"""Which machine and which code produced a run."""

import hashlib
import platform
import re
import socket
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import dabo_dist
from dabo_dist.experiment.execution.task import Origin

_FIELD = re.compile(r"^(\S[^:\n]*?)[ \t]*:[ \t]*(.*\S)", re.M)
# Arm's own designs that servers use, by part number.
_ARM_CORES = {
    "0xd08": "Cortex-A72",
    "0xd0c": "Neoverse-N1",
    "0xd40": "Neoverse-V1",
    "0xd49": "Neoverse-N2",
    "0xd4f": "Neoverse-V2",
    "0xd84": "Neoverse-V3",
    "0xd8e": "Neoverse-N3",
}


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


def cpu_model(cpuinfo: str) -> str:
    """The processor's name, from the text of Linux's /proc/cpuinfo; empty if that has none."""
    cores = [dict(_FIELD.findall(block)) for block in cpuinfo.split("\n\n")]
    # A chip may mix fast and slow cores, which then are all named.
    return " + ".join(dict.fromkeys(filter(None, map(_core_name, cores))))


def _core_name(core: dict[str, str]) -> str | None:
    if "CPU part" not in core:
        return core.get("model name") or core.get("cpu") or core.get("uarch")
    # ARM gives numbers for the maker and the design, and no name.
    maker, part = core.get("CPU implementer"), core["CPU part"]
    name = _ARM_CORES.get(part) if maker == "0x41" else None
    return f"ARM {name}" if name else f"ARM implementer {maker} part {part}"


def _this_cpu() -> str:
    name = ""
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            name = subprocess.check_output(command, text=True, timeout=10).strip()
        else:
            name = cpu_model(Path("/proc/cpuinfo").read_text(errors="replace"))
    return name or platform.processor() or platform.machine()


@cache
def this_origin() -> Origin:
    return Origin(socket.gethostname(), _this_cpu(), dabo_dist.__version__, code_digest())
