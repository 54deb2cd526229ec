"""A run keeps the id that a release gave it, until its algorithm is revised."""

import sys

import pytest


def test_ids_change_only_with_a_revision(observe, pinned_run_ids):
    variant, settings, revision, released = pinned_run_ids
    if variant.get("name") == observe.FUNCTION and sys.version_info[:2] != (3, 11):
        pytest.skip("a function's ids depend on Python's version, and were pinned on 3.11")
    ids = observe.run_ids(variant, settings)
    if observe.revision(variant.get("name")) == revision:
        assert ids == released, (variant, settings)
    else:
        assert not set(ids) & set(released), (variant, settings)
