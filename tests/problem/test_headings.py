import pytest

from dabo_dist.problem.headings import Role, role_of

HEADINGS = {
    Role.MACHINE: "M1|Machine no 2|Finished product saw|Order picking|Weight check|Oven (min)",
    Role.UNKNOWN: "0|A|N|Säge|Task 1|Time|=SUM(A1)",
    Role.ID: "#|Flag|job_id|jobid|Order No.|Drawing no|Unnamed: 0|Artikelnummer|Batch",
    Role.QUANTITY: "Qty|Order qty|orderqty|lotsize|Batch size|Stück|Quantité|Bestellmenge",
    Role.DATE: "Due|DueDate|Due time|Ship by|Due (h)|Shipping date|Release time|Liefertermin",
    Role.TOTAL: "Total|Total processing time|Row total|Summe|Average",
    Role.DOUBTFUL: "Setup M1|Cut to length|Date stamping|Input (pcs)",
}


@pytest.mark.parametrize("role", HEADINGS)
def test_a_heading_gives_its_columns_role(role):
    headings = HEADINGS[role].split("|")
    assert {heading: role_of(heading) for heading in headings} == dict.fromkeys(headings, role)
