from dabo_dist.report.tables.significance import pair_table


def test_without_a_shared_instance_nobody_is_called_the_leader(part_of):
    values = {f"v{k}": ["failed"] * k + [100] for k in range(12)}
    assert "leader" not in pair_table(part_of(**values)).note


def test_among_many_the_leaders_pairs_are_told_from_its_side(part_of):
    values = {f"v{k}": [120 - k + k * index % 2 / 4 for index in range(20)] for k in range(12)}
    table = pair_table(part_of(**values))
    assert "A is the leader, v11." in table.note
    assert [row[0] for row in table.rows] == [f"v{k}" for k in range(10, -1, -1)]
    assert {(*row[1:5], row[-1]) for row in table.rows} == {(20, 0, 0, 1, "A is better")}
    assert len(table.original.rows) == 66
