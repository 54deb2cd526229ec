"""Says when a flag that takes one value was given several, and groups a command's help."""

import sys
from collections import Counter
from typing import Any

from typer.core import TyperCommand, TyperOption


class CommandThatNamesRepeats(TyperCommand):
    """The last value wins, so that a script can override its own defaults, but never silently."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, times in Counter(given).items():
            if (
                times > 1
                and isinstance(option, TyperOption)
                and not (option.multiple or option.is_flag)
            ):
                print(
                    f"dabo: {option.opts[0]} takes one value but was given {times} times. "
                    "Only the last counts.",
                    file=sys.stderr,
                )
        return super().parse_args(ctx, args)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Typer heeds `rich_help_panel` only in Rich's help, whose boxes leave little room."""
        panels: dict[str, list[tuple[str, str]]] = {}
        for each in self.get_params(ctx):
            if record := each.get_help_record(ctx):
                usual = "Options" if isinstance(each, TyperOption) else "Arguments"
                panels.setdefault(getattr(each, "rich_help_panel", None) or usual, []).append(
                    record
                )
        for title, records in panels.items():
            with formatter.section(title):
                formatter.write_dl(records)
