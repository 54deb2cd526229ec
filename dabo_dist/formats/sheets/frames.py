"""Takes times and names out of a Polars or pandas frame, importing neither."""

from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.formats.words.headings import Role, role_of
from dabo_dist.problem.limits import check_size

_UNNAMED = ("", "column_")


def split_frame(
    frame: Any, all_are_machines: bool
) -> tuple[list[tuple[Any, ...]], list[Any] | None, list[str] | None]:
    """The rows of times, the jobs' names and the machines' names."""
    if not hasattr(frame, "shape"):
        raise InputError("a lazy frame holds no times yet: collect() it first")
    check_size(*frame.shape)
    columns, job_names = _columns_and_index(frame)
    heading, values = columns[0]
    is_text = all(isinstance(value, str) for value in values)
    if is_text or (role_of(heading) is Role.ID and not all_are_machines):
        job_names, columns = values, columns[1:]
    headings = [heading for heading, _ in columns]
    for heading in [] if all_are_machines else headings:
        if role_of(heading) not in (Role.MACHINE, Role.UNKNOWN):
            raise InputError(
                f"the column {heading!r} does not look like a machine: drop it from the frame, "
                "or pass machine_names to say that every column of numbers is a machine"
            )
    unnamed = headings in ([f"{prefix}{i}" for i in range(len(headings))] for prefix in _UNNAMED)
    rows = list(zip(*(values for _, values in columns), strict=True))
    return rows, job_names, None if unnamed else headings


def _columns_and_index(frame: Any) -> tuple[list[tuple[str, list[Any]]], list[Any] | None]:
    """The index, unless it only counts the rows."""
    if not hasattr(frame, "iloc"):
        return [(column.name, _values(column)) for column in frame.get_columns()], None
    is_named = frame.index.name is not None or frame.index.dtype.kind not in "iu"
    columns = [(str(heading), _values(column)) for heading, column in frame.items()]
    return columns, list(frame.index) if is_named else None


def _values(column: Any) -> list[Any]:
    # to_list() would widen a float32 0.1 to 0.10000000149.
    return list(column.to_numpy() if str(column.dtype).lower() == "float32" else column.to_list())
