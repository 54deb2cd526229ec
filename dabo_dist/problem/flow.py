"""Whether a job may wait between two machines."""

from enum import StrEnum

from dabo_dist.errors import InputError


class Flow(StrEnum):
    FREE = "free"  # It waits in a buffer.
    BLOCKING = "blocking"  # It waits on the machine that has finished it.
    NO_WAIT = "no-wait"  # It never waits, so it starts late enough to pass straight through.

    @classmethod
    def parse(cls, name: str) -> "Flow":
        letters = "".join(filter(str.isalpha, str(name).lower()))
        for flow in cls:
            if letters == flow.replace("-", ""):
                return flow
        raise InputError(f"unknown flow {name!r}: choose free, blocking or no-wait")
