"""Turns what went wrong around a run, and not in its solver, into the run's Failure."""

import re
import traceback
from pathlib import Path

from ray.exceptions import RayError, RayTaskError

from dabo_dist.experiment.execution.task import Failure
from dabo_dist.runner.faults import Fault

_LONGEST_CAUSE = 2000
# Ray lists an actor's ids on indented lines between the error and its cause.
_IDS = re.compile(r"^\t\w+: .*$", re.M)


def worker_failure(error: BaseException) -> Failure:
    if isinstance(error, RayTaskError):
        error = error.cause
    elif isinstance(error, RayError):
        return Failure(Fault.LOST, f"the worker was lost: {_text(_IDS.sub('', str(error)))}")
    frames = traceback.extract_tb(error.__traceback__)
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    cause = f"{type(error).__name__}: {_text(str(error))}{place}"
    return Failure(Fault.WORKER, f"the worker raised {cause}")


def _text(text: str) -> str:
    return " ".join(text.split())[:_LONGEST_CAUSE].encode(errors="backslashreplace").decode()
