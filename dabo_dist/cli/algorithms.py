"""`dabo algorithms`."""

import dataclasses
import json
import textwrap

_INDENT = " " * 8
_WIDTH = 100


def command() -> None:
    """List the algorithms, with each parameter's default and meaning."""
    from dabo_dist.errors import InputError
    from dabo_dist.plugins import user_files
    from dabo_dist.runner.registry import BUILT_IN, built_in_module, resolve_algorithm

    for name in BUILT_IN:
        module = built_in_module(name)
        print(f"{name:<7} {str(module.__doc__).splitlines()[0]}")
        fields = dataclasses.fields(module.Parameters)
        _print_parameters(
            {_setting(f.name, f.default): f.metadata.get("meaning", "") for f in fields}
        )
    for name, origin in user_files.installed().items():
        if name.lower() in BUILT_IN:
            continue
        print(f"{name:<7} From {origin}.")
        try:
            _print_parameters(
                {_setting(*item): "" for item in resolve_algorithm(name).params.items()}
            )
        except InputError as error:
            print(f"{_INDENT}It does not load: {error}\n")


def _setting(name: str, value: object) -> str:
    return f"{name}={value if isinstance(value, str) else json.dumps(value)}"


def _print_parameters(meanings: dict[str, str]) -> None:
    column = max(map(len, meanings), default=0) + 2
    for setting, meaning in meanings.items():
        start = f"{_INDENT}{setting:<{column}}"
        text = textwrap.fill(
            meaning, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start)
        )
        print(text or start.rstrip())
    print()
