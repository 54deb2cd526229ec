from dabo_dist.report.tables.latex import escape, latex_table
from dabo_dist.report.tables.table import Column, Table


def test_latex_prints_names_as_typed():
    assert escape("a_b&c% $x$ --") == r"a\_b\&c\% \$x\$ -{}-"
    assert escape("τ=1 车") == r"$\tau$=1 {[}U+8F66]"


def test_a_long_sequence_is_whole_and_can_break_across_pages():
    jobs = list(map(str, range(800, 0, -1)))
    columns = [Column("instance", "Instance"), Column("sequence", "Sequence", own_line=True)]
    text = latex_table(Table("t", "T", "", columns, [("p", " ".join(jobs))]))
    rows = [line for line in text.splitlines() if line.startswith(r"\multicolumn")]
    assert len(rows) > 1
    assert [
        job for row in rows for job in row.split("raggedright")[1].split("}")[0].split()
    ] == jobs
