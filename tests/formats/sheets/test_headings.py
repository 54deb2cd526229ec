import pytest

from dabo_dist.formats.words.headings import Role, read_heading, role_of
from dabo_dist.formats.words.measures import Measure

HEADINGS = {
    Role.MACHINE: "M1|Machine no 2|Finished product saw|Order picking|Weight check|Oven (min)|"
    "Säge|Bohrzeit|Tiempo de corte|Perçage|Furação|Tornitura|Cięcie|Taşlama|Резка|3号压机|穴あけ",
    Role.UNKNOWN: "0|A|N|Task 1|Time|=SUM(A1)|$x$|Autoclave|插件|分切",
    Role.ID: "#|Flag|job_id|jobid|Order No.|Drawing no|Unnamed: 0|Artikelnummer|Batch|Los|N° OF|"
    "Nº de pedido|Nr zlecenia|Sipariş No|İş|№ заказа|订单号|品番",
    Role.QUANTITY: "Qty|Order qty|orderqty|lotsize|Batch size|Stück|Quantité|Bestellmenge|"
    "Número de piezas|Tamaño de lote|Qtde|Q.tà|Liczba sztuk|MİKTAR|Кол-во|订单数量|個数",
    Role.DUE: "Due|DueDate|Due time|Ship by|Due (h)|Shipping date|Liefertermin|d_j|$d_{j}$|"
    "Fecha de entrega|Date de livraison|Data de entrega|Data consegna|Termin dostawy|"
    "Teslim Tarihi|Срок сдачи|交货日期|納期",
    Role.RELEASE: "Release time|Release date|Ready|Earliest start|r_j|Freigabedatum|到达时间",
    Role.DATE: "Order date|Bestelldatum|Fecha de pedido|Дата заказа|受注日",
    Role.WEIGHT: "Weight|w_j|Priority weight|Gewichtung|权重|重み",
    Role.DETAIL: "Weight (kg)|Net weight|Gap (mm)|Urgency|Dringlichkeit|Priorytet|Öncelik|優先度",
    Role.TOTAL: "Total|Total processing time|Row total|Summe|Average|Tiempo total|Toplam|合計",
    Role.SETUP: "Setup M1|Set-up|Rüstzeit|Temps de réglage|Czas przezbrojenia|Наладка|段取り時間",
    Role.DOUBTFUL: "Cut to length|Date stamping|Input (pcs)|Saw (€)",
}
MEASURES = {
    Measure(): "Line D|Second coat|Std time|Spray gun|Day shift|p_j|加工時間|分切|Saw/Drill",
    Measure("minutes"): "Saw (min)|saw_min|SawMinutes|Minutos corte|Kesim dk|Резка, мин|切断(分)",
    Measure("hours"): "Oven [h]|Oven_h|Oven h|Oven in hours|Ofen Std.|Piec godz.|乾燥(時間)",
    Measure("minutes", 1): "Saw (min/pc)|Säge min/Stk|Minutes per piece|单件工时(分钟)|мин/шт",
    Measure("hours", 0): "Oven (h/batch)|Horno (horas por lote)",
    Measure("hours", 100): "Saw (h/100 pcs)",
    Measure("hours", 1, is_rate=True): "Saw (pcs/h)|Pieces per hour",
}


@pytest.mark.parametrize("role", HEADINGS)
def test_a_heading_gives_its_columns_role(role):
    headings = HEADINGS[role].split("|")
    assert {heading: role_of(heading) for heading in headings} == dict.fromkeys(headings, role)


@pytest.mark.parametrize("measure", MEASURES)
def test_a_heading_says_how_its_times_are_counted(measure):
    headings = MEASURES[measure].split("|")
    found = {heading: read_heading(heading).measure for heading in headings}
    assert found == dict.fromkeys(headings, measure)
