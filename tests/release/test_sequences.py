"""A seed and a number of iterations give the sequence that they gave in each release.

If one of these fails, either restore the moves or raise that algorithm's REVISION. Otherwise old
and new runs would share their ids and be pooled. Then pin the new revision, as record.py says.
"""

import pytest

# For a revision that is gone, the parameters that still give its moves.
AS_RELEASED = {("dabo", 1): {"searched": "survivor", "keep_ties": False}, ("ig", 1): {}}


@pytest.mark.slow
def test_a_sequence_changes_only_with_a_revision(observe, all_sequences, pinned_sequences):
    run, revision, released = pinned_sequences
    today = observe.revision(run["algorithm"])
    if revision == today:
        assert observe.sequence(**run) == released, run
        return
    assert [run, today] in [pin[:2] for pin in all_sequences], f"pin revision {today} of {run}"
    if (params := AS_RELEASED.get((run["algorithm"], revision))) is not None:
        assert observe.sequence(**run | {"params": params | run["params"]}) == released, run
