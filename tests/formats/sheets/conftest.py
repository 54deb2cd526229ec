import pytest

from dabo_dist.formats.reading import Question, ReadOptions


@pytest.fixture
def sheet(read_as):
    """Reads a sample in which a slash between spaces ends a row."""
    return lambda sample, **options: read_as(sample.replace(" / ", "\n") + "\n", **options)


@pytest.fixture
def follow(sheet):
    """Reads a sample that raises questions, with the answer of that number to each."""

    def read(sample, *choices, **options):
        for choice in choices:
            with pytest.raises(Question) as caught:
                sheet(sample, **options)
            flags = list(caught.value.answers)[choice]
            assert flags in str(caught.value)
            options = vars(ReadOptions(**options).answered(flags))
        return sheet(sample, **options)

    return read
