"""Checks on the shop, and on tables in which each row is a job."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise, product

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Row, shorten
from dabo_dist.formats.reading import JOB_SHOP, Question, seems_turned, typed
from dabo_dist.formats.sheets.building.routing import Routing
from dabo_dist.formats.sheets.column_choice import spell_more_columns
from dabo_dist.formats.sheets.guesses.operations import (
    OPERATIONS_OR_JOBS,
    is_worded,
    named_machines,
)
from dabo_dist.formats.sheets.guesses.rows import possible_times
from dabo_dist.formats.sheets.sheet import Column, Sheet, places_of
from dabo_dist.formats.values.series import shape
from dabo_dist.formats.words.captions import sizes_in
from dabo_dist.formats.words.headings import Role
from dabo_dist.formats.words.vocabulary import words_of
from dabo_dist.wording import counted

# "CNC x2", "CNC (×2)", "2x CNC" and "CNC (2x)"; but not "Mix 2" or "Plate 4 x 8".
COUNT = re.compile(r"[^\d\s] ?(?:[ (]x|×) ?(\d\d?)\b|(?<![\w.])(\d\d?) ?[x×](?!\w| ?\d)")


def check_names_do_not_repeat(sheet: Sheet) -> None:
    """Names that repeat beside a column of steps, where no heading names a machine."""
    timed = sheet.pick(possible_times(sheet))
    jobs = [c for c in sheet.columns if c.role is Role.ID and c.says.has("job") and c.distinct]
    if len(named_machines(timed)) > 1 or any(job.is_unique for job in jobs):
        return
    others = sheet.free(*places_of(timed + jobs))
    others += [column for column in timed if column.says.lists_machines]
    for job, steps in product(jobs[:3], others[:30]):
        cause = f"the names in {job} repeat as in a list of operations"
        if _lists_steps(steps, job, timed):
            raise Question(f"{cause}, beside the values of {steps}", OPERATIONS_OR_JOBS)
        half = len(sheet.rows) / 2
        if steps.says.lists_machines and len(job.distinct) <= half and len(steps.distinct) > half:
            raise Question(
                f"{cause}, but the jobs do not share the values of {steps}. If a row "
                "is an operation, name its machine in it",
                {"--layout jobs": "if each row is a job"},
            )


def _lists_steps(steps: Column, job: Column, timed: list[Column]) -> bool:
    """Without a word for steps, nearly each job must have each value, beside a few plain times."""
    pairs = len({pair for pair in zip(job.filled_down, steps.cells, strict=True) if pair[1]})
    jobs, values, rows = len(job.distinct), len(steps.distinct), len(job.cells)
    if pairs < max(1.5 * jobs, 0.8 * rows) or 2 * values > rows:
        return False
    if steps.says.has("station", "step") or is_worded(steps):
        return True
    are_parts = len(timed) < 4 and all(column.says.says_time for column in timed)
    return are_parts and steps.role in (Role.UNKNOWN, Role.ID) and pairs >= 0.8 * jobs * values


def check_shop(routing: Routing) -> None:
    reading = routing.reading
    if ("route" if reading.lists_operations else "times") in reading.guessed:
        _check_numbering(routing)
        if found := counted_machines(routing):
            raise Question(
                f"{found[0]!r} seems to count parallel machines",
                {found[1]: "if it does", "--parallel 1": "to plan with one machine of each"},
            )
    if not reading.lists_operations:
        _check_several_machines(routing)
        for column in routing.columns:
            _check_routes_in(column, routing)


def _reordered(routing: Routing, order: Iterable[int]) -> str:
    """The --columns that puts the machines into that order."""
    if routing.reading.lists_operations:
        return spell_more_columns(routing.options, [routing.machine_names[at] for at in order])
    return routing.option(map(routing.machines.__getitem__, order))


def _check_numbering(routing: Routing) -> None:
    """Numbered machines may be out of order by intent, or because a tool sorted them as text."""
    names, reading = routing.machine_names, routing.reading
    numbers = [int(number) for name in names for number in re.findall(r"[0-9]{1,9}", name)]
    is_series = len(set(map(shape, names))) == 1 and len(numbers) == len(names)
    if reading.step or not is_series or numbers == sorted(numbers):
        return
    if names == sorted(names):
        by_number = _reordered(routing, sorted(range(len(names)), key=numbers.__getitem__))
        as_they_stand = _reordered(routing, range(len(names)))
        raise Question(
            f"the machines are sorted as text ({', '.join(names[:3])}, ...)",
            {by_number: "if jobs visit them by number", as_they_stand: "if as they stand"},
        )
    how = "in the order of the rows" if reading.lists_operations else "from left to right"
    routing.reading.notes.append(
        f"jobs visit the machines {how}, not by number (--columns reorders them)"
    )


def counted_machines(routing: Routing, pattern: re.Pattern[str] = COUNT) -> tuple[str, str] | None:
    """A name such as "CNC x2" or "Drill (2 machines)", and the --parallel that such names give."""
    counts = {name: _count_in(name, pattern) for name in routing.machine_names}
    several = [name for name, count in counts.items() if count > 1]
    if not several or routing.options.parallel is not None:
        return None
    return several[0], parallel_option(counts)


def parallel_option(counts: Mapping[str, float]) -> str:
    return "--parallel " + typed(",".join(f"{step}={n:g}" for step, n in counts.items() if n > 1))


def _count_in(name: str, pattern: re.Pattern[str]) -> int:
    if match := pattern.search(name[:200]):
        return int(next(filter(None, match.groups())))
    pairs = (pair for pair in pairwise(words_of(name)) if pair[1].is_a("station"))
    return next((int(n.text) for n, _ in pairs if n.bracketed and n.text in set("23456789")), 1)


def _check_several_machines(routing: Routing) -> None:
    """A shop of one machine is mostly a misread one, unless the heading names that machine."""
    column, repeats = routing.timed[-1], len(set(routing.job_names)) < len(routing.job_names)
    is_named = column.role is Role.MACHINE and not column.says.is_plain_time and not repeats
    if len(routing.machine_names) == 1 and "times" in routing.reading.guessed and not is_named:
        raise Question(
            f"only {column} holds times, so the shop would have one machine"
            + (" (a list of operations needs a column that names the machines)" * repeats),
            {_reordered(routing, [0]): "if each row is a job on one machine"},
        )


def _check_routes_in(column: Column, routing: Routing) -> None:
    """A column of text may spell out each job's route, as in "Drill > Saw > Paint"."""
    if column.is_numeric:
        return
    names = (re.sub(r" ?[(\[].*", "", name).lower() for name in routing.machine_names)
    places = {name: at for at, name in enumerate(names)}
    stops = (re.split(r" ?(?:->|[-–>→,;/]) ?", cell.lower()) for cell in column.distinct[:1000])
    routes = [list(map(places.__getitem__, each)) for each in stops if places.keys() >= set(each)]
    if all(route == sorted(route) for route in routes):
        return
    longest = max(routes, key=len)
    if any(route != [at for at in longest if at in route] for route in routes):
        raise InputError(f"the routes in {column} differ: {JOB_SHOP}")
    if "times" in routing.reading.guessed:
        cause = f"{column} has another route than the headings"
        raise Question(cause, {_reordered(routing, longest): "for that route"})


def stated_sizes(captions: list[Row], routing: Routing) -> Iterator[str]:
    """Notes on stated sizes that are not those read. Swapped ones are asked about."""
    stated = {
        what: (size, shorten(row.text))
        for row in captions
        for what, size in sizes_in(row.text, in_cells=row.width > 1)
    }
    jobs, machines = len(routing.jobs), len(routing.machine_names)
    sizes = {what: size for what, (size, _) in stated.items()}
    is_swapped = jobs != machines and sizes == {"job": machines, "machine": jobs}
    if is_swapped and "rows" in routing.reading.guessed:
        raise seems_turned(f"{stated['job'][1]!r} gives {counted(machines, 'job')}")
    for what, count in (("job", jobs), ("machine", machines)):
        if sizes.get(what, count) != count:
            yield f"{stated[what][1]!r} gives {counted(sizes[what], what)}, but {count} were read"
