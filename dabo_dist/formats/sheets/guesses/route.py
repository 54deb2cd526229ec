"""The order of the machines in a list of operations."""

from difflib import SequenceMatcher
from itertools import pairwise

from dabo_dist.formats.reading import Question
from dabo_dist.formats.sheets.building.routing import (
    Paths,
    common_order,
    machines_of_rows,
    paths_by_job,
    step_number,
)
from dabo_dist.formats.sheets.column_choice import spell_more_columns
from dabo_dist.formats.sheets.guesses.steps import are_even
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.sheets.table_reading import Proposal
from dabo_dist.formats.values.series import in_one_series


def guess_route(sheet: Sheet) -> Proposal:
    """From the numbers of the operations, or else from the order of the rows."""
    paths, machines = paths_by_job(sheet), machines_of_rows(sheet)
    order = common_order(paths, numbered=bool(sheet.reading.step))
    for step in sheet.pick(sheet.reading.step):
        route = _by_steps(step, machines) or _without_gaps(sheet, order, paths)
        _ask_if_codes(sheet, step, route, list(filter(None, dict.fromkeys(machines))))
        return Proposal([f"the route is that of {step}"], route=tuple(route))
    route, note = _without_gaps(sheet, order, paths), "the route is that of the rows"
    if len(route) > 2 and route == sorted(route) and not in_one_series(*route[:2]):
        note += ", and of the alphabet too: if the rows were sorted so, give it with --columns"
    return Proposal([note], route=tuple(route))


def may_be_typo(first: str, second: str) -> bool:
    are_alike = SequenceMatcher(None, first[:60].lower(), second[:60].lower()).ratio() >= 0.75
    return are_alike and not in_one_series(first, second)


def _by_steps(step: Column, machines: list[str]) -> list[str]:
    """The route, if each machine has one number of operation in all jobs."""
    pairs = {(step_number(n), name) for n, name in zip(step.cells, machines, strict=True) if name}
    one_to_one = len(pairs) == len(dict(pairs)) == len({name for _, name in pairs})
    return [name for _, name in sorted(pairs)] if one_to_one else []


def _without_gaps(sheet: Sheet, route: list[str], paths: Paths) -> list[str]:
    """The route, if it is the only one: some job goes from each machine straight to the next."""
    shown = {pair for path in paths.values() for pair in pairwise(path)}
    if pair := next((pair for pair in pairwise(route) if pair not in shown), None):
        advice = (
            "if they are one machine, spell its name alike"
            if may_be_typo(*pair)
            else "if they work side by side, give both one name, and --parallel their number"
        )
        option = spell_more_columns(sheet.options, route)
        raise Question(
            f"no job visits both {pair[0]} and {pair[1]}, so the route is open ({advice})",
            {option: "or another order, if they stand in one line"},
        )
    return route


def _ask_if_codes(sheet: Sheet, step: Column, route: list[str], as_listed: list[str]) -> None:
    """Under an unknown heading, 10, 30, 70 may number the machines as well as the operations."""
    numbers = sorted({number for cell in step.distinct for number in step_number(cell)})
    if not step.says.has("step") and not are_even(numbers) and route != as_listed:
        raise Question(
            f"{step} may number the operations",
            {
                spell_more_columns(sheet.options, route): "if it does",
                spell_more_columns(sheet.options, as_listed): "for the order of the rows",
            },
        )
