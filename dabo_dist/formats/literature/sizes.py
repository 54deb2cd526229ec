"""The numbers of jobs and machines that a file states."""

from dataclasses import dataclass, field

from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import line_numbers
from dabo_dist.formats.literature.labels import Role
from dabo_dist.problem.limits import check_size
from dabo_dist.wording import counted


class SizeLimitError(InputError):
    """The start of a file is past the limits, whatever follows it."""


def unsupported(where: object, role: Role) -> InputError:
    what = "several factories" if role is Role.FACTORIES else role.value
    return InputError(f"{where} describes a shop with {what}, which is not supported")


@dataclass
class Sizes:
    jobs: int | None = None
    machines: int | None = None
    lines: list[int] = field(default_factory=list)
    named: bool = False
    """Whether the file says which number is which, where `4 3` leaves it to custom."""
    head: list[int] = field(default_factory=list)
    """All the numbers of the line `n m`, if that is what gives them."""
    notes: list[str] = field(default_factory=list)

    def state(self, role: Role | None, count: int, line: int) -> None:
        if role is Role.FACTORIES:
            if count > 1:
                raise unsupported(f"line {line}", role)
            return
        what = "jobs" if role is Role.JOBS else "machines"
        if getattr(self, what) not in (None, count):
            raise InputError(f"{self}, but line {line} gives {counted(count, what[:-1])}")
        setattr(self, what, count)
        self.lines.append(line)
        try:
            check_size(*(1 if each is None else each for each in (self.jobs, self.machines)))
        except InputError as error:
            raise SizeLimitError(f"line {line}: {error}") from None

    def __str__(self) -> str:
        counts = ((self.jobs, "job"), (self.machines, "machine"))
        what = " and ".join(counted(count, noun) for count, noun in counts if count is not None)
        verb = "gives" if len(set(self.lines)) == 1 else "give"
        return f"{line_numbers(self.lines)} {verb} {what}"
