import sys

import pytest

from dabo_dist.cli import sync, ui
from dabo_dist.errors import InputError
from dabo_dist.tracking import check_tracking_uri, dashboard  # noqa: F401 (loaded as on Linux)


@pytest.mark.parametrize(
    "uri", ["", "localhost:5000", "./mlruns", "file:///x", "http://", "http://a:b", "http://a b"]
)
def test_a_uri_that_names_no_server_is_refused(uri):
    with pytest.raises(InputError, match="http://localhost:5000"):
        check_tracking_uri(uri)


def test_a_password_in_the_uri_is_refused_and_not_repeated():
    with pytest.raises(InputError, match="MLFLOW_TRACKING_PASSWORD") as refusal:
        check_tracking_uri("https://me:secret@localhost")
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize("module", [sync, ui])
def test_windows_is_refused_before_anything_is_written(
    tmp_path, row, write_sweep, monkeypatch, module
):
    before = set(write_sweep(tmp_path, [row(0)]).iterdir())
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(InputError, match="WSL"):
        module.command(tmp_path)
    assert set(tmp_path.iterdir()) == before
