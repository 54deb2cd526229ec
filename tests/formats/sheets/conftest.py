import re
import shlex

import pytest

from dabo_dist.errors import InputError

SUGGESTION = re.compile(r"--(transpose)|--([a-z]+) ('[^']*'|\S+?)(?=[,.:;)]?(?: |$))")


@pytest.fixture
def sheet(read_as):
    """Reads a sample in which a slash between spaces ends a row."""
    return lambda sample, **options: read_as(sample.replace(" / ", "\n") + "\n", **options)


@pytest.fixture
def follow(sheet):
    """Reads a sample that is refused, with the suggestion of that number from each refusal."""

    def read(sample, *choices, **options):
        for choice in choices:
            with pytest.raises(InputError) as caught:
                sheet(sample, **options)
            switch, name, value = SUGGESTION.findall(str(caught.value))[choice]
            value = True if switch else shlex.split(value)[0]
            options[switch or name] = int(value) if name == "header" else value
        return sheet(sample, **options)

    return read
