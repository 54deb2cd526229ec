import pytest

from dabo_dist.cli.main import main


def test_a_repeated_flag_that_takes_one_value_is_named(capsys):
    with pytest.raises(SystemExit):
        main(["sweep", "quick", "--seeds", "3", "--seeds=2", "--dry-run", "--dry-run"])
    assert capsys.readouterr().err == (
        "dabo: --seeds takes one value but was given 2 times. Only the last counts.\n"
    )
