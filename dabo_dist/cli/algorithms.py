"""`dabo algorithms`."""

import json
import textwrap


def command() -> None:
    """List the algorithms, with their parameters and defaults."""
    from dabo_dist.errors import InputError
    from dabo_dist.plugins import user_files
    from dabo_dist.plugins.registry import BUILT_IN, built_in_module, resolve_algorithm

    summaries = {name: str(built_in_module(name).__doc__).splitlines()[0] for name in BUILT_IN}
    installed = {name: f"From {module}." for name, module in user_files.installed().items()}
    for name, summary in {**summaries, **installed, **summaries}.items():
        print(f"{name:<7} {summary}")
        try:
            details = " ".join(
                f"{key}={value if isinstance(value, str) else json.dumps(value)}"
                for key, value in resolve_algorithm(name).params.items()
            )
        except InputError as error:
            details = f"It does not load: {error}"
        for line in textwrap.wrap(details, 80):
            print(" " * 8 + line)
