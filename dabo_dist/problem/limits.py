"""How large an instance may be."""

from dabo_dist.errors import InputError

MAX_JOBS = 20_000
MAX_MACHINES = 1_000
MAX_OPERATIONS = 1_000_000
MAX_SETUPS = 10_000_000  # jobs * jobs * machines
MAX_SPANS = 1_000_000  # of closed time, over all steps
MAX_FRONT = 200  # points
MAX_DECIMALS = 9
# Jobs times the sum of all times bounds the flow time, so below this nothing overflows int64.
MAX_TICKS = 2**62


def check_size(jobs: int, machines: int) -> None:
    if jobs < 1 or machines < 1:
        raise InputError("an instance needs at least one job and one machine")
    for count, limit, what in (
        (jobs, MAX_JOBS, "jobs"),
        (machines, MAX_MACHINES, "machines"),
        (jobs * machines, MAX_OPERATIONS, "operations (jobs times machines)"),
    ):
        if count > limit:
            raise InputError(f"{count:,} {what} is past the limit of {limit:,}")


def check_setups_size(jobs: int, machines: int) -> None:
    if (count := jobs * jobs * machines) > MAX_SETUPS:
        raise InputError(
            f"{jobs:,} jobs on {machines:,} machines have {count:,} setups "
            f"(jobs times jobs times machines), which is past the limit of {MAX_SETUPS:,}"
        )
