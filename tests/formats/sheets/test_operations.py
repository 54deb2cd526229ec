# ruff: noqa: RUF001
"""Sheets with a row for each operation."""

import pytest

from dabo_dist.errors import InputError

TIMES = [[12, 40, 15], [20, 65, 22], [8, 18, 9], [15, 52, 30]]
MACHINES = ("Saw", "Drill", "Paint")
CELLS = [(job, machine) for job in range(4) for machine in range(3)]
ORDERS = {
    "by job": CELLS,
    "by machine": sorted(CELLS, key=lambda cell: cell[1]),
    "shuffled": [CELLS[at] for at in (7, 2, 9, 0, 5, 11, 4, 1, 8, 10, 3, 6)],
}


def operations(head, form, order="by job", machines=MACHINES):
    rows = [
        form.format(
            job=f"WO-{job + 1}",
            once="" if machine else f"WO-{job + 1}",
            word=("Gear", "Shaft", "Pin", "Cap")[job],
            j=job + 1,
            machine=machines[machine],
            m=machine + 1,
            step=10 * machine + 10,
            time=TIMES[job][machine],
            setup=3 + machine + job,
            run=TIMES[job][machine] - 3 - machine - job,
            piece=(TIMES[job][machine] - 3 - machine - job) / (2, 4, 5, 10)[job],
            qty=(2, 4, 5, 10)[job],
            row=row + 1,
            mixed=f"{TIMES[job][machine] / 60},h"
            if TIMES[job][machine] % 15 == 0
            else f"{TIMES[job][machine]},min",
        )
        for row, (job, machine) in enumerate(ORDERS[order])
    ]
    return " / ".join([head, *rows] if head else rows)


@pytest.mark.parametrize("order", ["by job", "by machine"])
@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("Order,Work center,Minutes", "{job},{machine},{time}"),
        ("Machine,Job,Time", "{machine},{word},{time}"),
        ("Job,Machine,Time", "{j},{m},{time}"),
        ("machine_id,job_id,processing_time", "{m},{j},{time}"),
        ("j,i,p", "{j},{m},{time}"),
        ("", "{job},{machine},{time}"),
        ("", "{j},{m},{time}"),
        ("Order,Op,Duration", "47{j},{step},{time}"),
        (
            "No,Order,Item,Qty,Op no,Resource,Run time",
            "{row},{job},{word},{qty},{step},{machine},{time}",
        ),
        ("Customer,Order,Machine,Time", "Acme,{job},{machine},{time}"),
        ("Order,Machine,Time,Unit", "{job},{machine},{mixed}"),
        ("Order,Machine,Setup,Run,Total", "{job},{machine},{setup},{run},{time}"),
        ("Order,Machine,Qty,Setup,Run,Total", "{job},{machine},{qty},{setup},{piece},{time}"),
        ("Order,Qty,Machine,Setup (min),Run (min/pc)", "{job},{qty},{machine},{setup},{piece}"),
        (
            "Auftrag,Menge,Vorgang,Arbeitsplatz,Rüstzeit,Stückzeit",
            "{job},{qty},00{step},{machine},{setup},{piece}",
        ),
        ("OF,Poste de charge,Temps de réglage,Temps d'usinage", "{job},{machine},{setup},{run}"),
        ("OP,Máquina,Tempo de preparação,Tempo de processo", "{job},{machine},{setup},{run}"),
        (
            "Commessa,Fase,Centro di lavoro,Attrezzaggio,Lavorazione",
            "{job},{step},{machine},{setup},{run}",
        ),
        ("Zlecenie,Ilość,Stanowisko,Tpz,Tj", "{job},{qty},{machine},{setup},{piece}"),
        ("İş Emri,Tezgah,Hazırlık Süresi,İşlem Süresi", "{job},{machine},{setup},{run}"),
        ("Заказ,Операция,Станок,Наладка,Время обработки", "{job},{step},{machine},{setup},{run}"),
        (
            "工单号,工序号,设备,数量,准备时间,单件工时",
            "{job},{step},{machine},{qty},{setup},{piece}",
        ),
        ("注文番号,工程,段取時間,加工時間", "{job},{machine},{setup},{run}"),
        ("Tilaus,Vaihe,Kone,Aika", "{job},{step},{machine},{time}"),
        ("Tilaus,Vaihe,Kone,Aika", "47{j},{step},{m},{time}"),
        ("Tilaus,Kone,Aika", "{word},{m},{time}"),
        ("Poste,OF,Réglage,Temps (min)", "{machine},47{j},{setup},{run}"),
        ("OP,Cliente,Posto,Tempo", "{job},Acme,{machine},{time}"),
        ("Export / Item,Resource,Set-up,Time (min)", "{j},{machine},{setup},{run}"),
        ("Order,Process,Minutes", "{job},{m},{time}"),
    ],
)
def test_a_list_of_operations_is_pivoted(sheet, head, form, order):
    assert sheet(operations(head, form, order)).instance.times.tolist() == TIMES


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("Tilaus,Kone,Aika", "{word},{machine},{time}"),
        ("Kone,Tilaus,Aika", "{machine},{job},{time}"),
    ],
)
def test_no_known_word_is_needed(sheet, head, form):
    instance = sheet(operations(head, form, machines=("Saha", "Pora", "Maali"))).instance
    assert (instance.times.tolist(), instance.machine_names) == (TIMES, ("Saha", "Pora", "Maali"))


def test_the_numbers_of_operations_give_the_route(sheet):
    sample = operations("Order,Operation,Machine,Time", "{job},{step},{machine},{time}", "shuffled")
    instance = sheet(sample).instance
    assert instance.machine_names == MACHINES
    assert instance.times[instance.job_names.index("WO-2")].tolist() == TIMES[1]


@pytest.mark.parametrize(
    "sample",
    [
        "Order,Machine,Time / A,Saw,1 / ,Oven,2 / B,Saw,3 / ,Oven,4",
        "Order,Machine,Time / A,, / ,Saw,1 / ,Oven,2 / B,, / ,Saw,3 / ,Oven,4",
        "Order,Machine,Time / A,Saw,1 / A,Oven,2 / A,Total,3 / B,saw,3 / B,Oven,4 / B,Total,7",
        "Order,Machine,Time / A,Saw,1 / A,Oven,2 / A Total,,3 / B,Saw,3 / B,Oven,4 / B Total,,7 / "
        "Grand Total,,10",
        "Order,Op,Machine,Time / A,10,Saw,1 / A,20,Oven,2 / B,10,Saw,1 / B,15,Saw,2 / B,20,Oven,4",
        "Order,Machine,Kind,Time / A,Saw,Run,1 / A,Oven,Run,2 / B,Saw,Setup,1 / B,Saw,Run,2 / "
        "B,Oven,Run,4",
        "Order,Item,Machine,Time / 7,a,Saw,1 / 7,a,Oven,2 / 8,a,Saw,3 / 8,a,Oven,4",
        "Job,Qty,Machine,Time,Unit / A,2,Saw,0.5,min/pc / A,2,Oven,2,min / B,3,Saw,1,min/pc / "
        "B,3,Oven,240,s",
        "Job,Qty,Machine,Time,Basis / A,2,Saw,0.5,piece / A,2,Oven,2,batch / B,3,Saw,1,piece / "
        "B,3,Oven,4,batch",
        "Order,Op,Machine,Time / A,20 Bake,X,2 / A,10 Cut,Y,1 / B,20 Bake,X,4 / B,10 Cut,Y,3",
        "Job,Op,Machine,Time / A,20.0,Oven,2 / a,10.0,Saw,1 / B,20.0,oven.,4 / B,10.0,Saw,3",
        "Job,variable,value / A,M1,1 / B,M1,3 / A,M2,2 / B,M2,4",
        "Job,Task,Hours / Ann,Design,1 / Ann,Build,2 / Lee,Design,3 / Lee,Build,4",
        "Auftrag,Werk,Vorgang,Arbeitsplatz,Vorgabewert,Einheit / 471,1000,0010,1310,1,MIN / "
        "471,1000,0020,1420,120,S / 472,1000,0010,1310,3,MIN / 472,1000,0020,1420,4,MIN",
        "Job,Type,Saw,Oven / A,Setup,0,1 / A,Run,1,1 / B,Setup,1,1 / B,Run,2,3",
        "Job,Machine 1,Time 1,Machine 2,Time 2 / A,Saw,1,Oven,2 / B,Saw,3,Oven,4",
        "Job,M1,T1,M2,T2 / A,5,1,6,2 / B,5,3,6,4",
    ],
)
def test_lists_as_reports_print_them_are_read(sheet, sample):
    assert sheet(sample).instance.times.tolist() == [[1, 2], [3, 4]]


def test_an_order_and_its_item_name_a_job_together(sheet):
    rows = [f"{job},{machine},5" for job in ("7,a", "7,b", "8,a") for machine in MACHINES]
    instance = sheet(" / ".join(["Order,Item,Machine,Time", *rows])).instance
    assert instance.job_names == ("7 a", "7 b", "8 a")


def test_a_job_may_skip_a_machine(sheet):
    reading = sheet("Job,Machine,Time / A,Saw,1 / A,Paint,3 / B,Saw,4 / B,Drill,5 / B,Paint,6")
    assert reading.instance.times.tolist() == [[1, 0, 3], [4, 5, 6]]
    assert any("no row (1 job: A)" in note for note in reading.notes)


def test_a_jobs_own_data_are_taken_from_its_rows(sheet):
    reading = sheet(
        operations("Order,Customer,Machine,Time,Due", "{job},{word},{machine},{time},{j}00")
    )
    assert reading.instance.due.tolist() == [100, 200, 300, 400]
    assert reading.other_columns[0] == ("Customer", ("Gear", "Shaft", "Pin", "Cap"))


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        ("Job,Machine,Time / A,Saw,1 / A,Oven,2 / B,Oven,3 / B,Saw,4", "job shop"),
        ("Job,Op,Machine,Time / 1,1,1,5 / 1,2,2,6 / 2,2,1,7 / 2,1,2,8", "job shop"),
        ("Foo,Bar,Baz / A,X,1 / A,Y,2 / B,Y,3 / B,Z,4 / C,Z,5 / C,X,6", "job shop"),
        ("Job,Machine,Time / A,Saw,1 / A,Oven,2 / A,Saw,3 / B,Saw,4 / B,Oven,5", "on Saw twice"),
        ("Job,Machine,Time / A,Saw,1 / A,Saw,1 / A,Oven,2 / B,Saw,4 / B,Oven,5", "on Saw twice"),
        ("Job,Machine,Time / A,Saw,1 / A,,2 / A,Oven,2 / B,Saw,4 / B,Oven,5", "row 3, column B"),
        ("Job,Machine,Time / A,Saw 1,1 / A,Oven,2 / B,Saw 2,4 / B,Oven,5", "side by side"),
        ("Foo,Bar,Baz,Qux / A,1,X,1 / A,2,Y,2 / A,3,X,3 / B,1,X,4 / B,2,Y,5 / B,3,Z,1", "repeat"),
        ("Job,Operation,Time / A,M1,1 / A,M2,2 / B,M2,3 / B,M1,4", "job shop"),
        ("Job,M1,T1,M2,T2 / A,1,5,2,6 / B,2,7,1,8", "job shop"),
    ],
)
def test_what_is_no_flow_shop_is_refused(sheet, sample, expected):
    with pytest.raises(InputError, match=expected):
        sheet(sample)


@pytest.mark.parametrize(
    ("head", "form", "machines", "choices"),
    [
        ("Order,Machine,Hand time,Run time", "{job},{machine},{row},{time}", MACHINES, [1]),
        ("Order,Machine,Omstel,Bewerk", "{job},{machine},{setup},{run}", "ABC", [2]),
        ("Tilaus,Kone,Asetus,Ajo", "{job},{machine},{setup},{run}", "XYZ", [0, 2]),
    ],
)
def test_the_suggested_option_reads_an_unclear_list(follow, head, form, machines, choices):
    sample = operations(head, form, machines=machines)
    assert follow(sample, *choices).instance.times.tolist() == TIMES


def test_columns_gives_the_route_of_unsorted_rows(sheet):
    sample = operations("Order,Machine,Time", "{job},{machine},{time}", "shuffled")
    assert sheet(sample, columns="Saw,Drill,Paint").instance.machine_names == MACHINES


@pytest.mark.parametrize(
    "head", ["Product,Colour,Saw,Oven", "Product,Colour,Foo,Bar", "Order,Pos,Foo,Bar"]
)
def test_products_that_repeat_are_still_jobs(sheet, head):
    assert sheet(f"{head} / A,1,5,9 / A,2,3,4 / B,1,6,2 / B,2,5,7").instance.jobs == 4


def test_a_column_that_counts_the_rows_is_no_time(sheet):
    sample = "Rad,Job,Machine,Cas / 1,A,Saw,5 / 2,A,Oven,7 / 3,B,Saw,2 / 4,B,Oven,9"
    assert sheet(sample).instance.rows() == [[5, 7], [2, 9]]


def test_the_numbers_of_operations_order_machines_that_no_job_shares(sheet):
    rows = "A,10,Saw,5 / A,30,Paint,7 / A,40,Pack,1 / B,10,Saw,2 / B,20,Drill,9 / B,40,Pack,3"
    shop = sheet(f"Job,Op,Machine,Time / {rows}").instance
    assert shop.machine_names == ("Saw", "Drill", "Paint", "Pack")
