# ruff: noqa: RUF001
"""Units, quantities, setup columns, and rows and columns that are no times."""

import pytest

from dabo_dist.errors import InputError

TIMES = [[12, 40, 90], [20, 65, 120], [8, 18, 30], [15, 52, 180]]
HEAD = "Job,Saw,Drill,Oven"
BODY = "Gear,12,40,90 / Shaft,20,65,120 / Pin,8,18,30 / Cap,15,52,180"
HOURS = "A,12,40,1.5 / B,20,65,2 / C,8,18,0.5 / D,15,52,3"
PIECES = "A,4,3,10,1.5 / B,5,4,13,2 / C,2,4,9,0.5 / D,10,1.5,5.2,3"
PER_PIECE = "Job,Qty,Saw (min/pc),Drill (min/pc),Oven (h/batch)"
PAIRS = "A,2,10,5,35,0,90 / B,3,17,5,60,20,100 / C,1,7,8,10,5,25 / D,5,10,2,50,30,150"


@pytest.mark.parametrize(
    "sample",
    [
        f"Job,Saw (min),Drill (min),Oven (h) / {HOURS}",
        f"Job,Saw min,Drill min,Oven h / {HOURS}",
        f"Job,SawMin,DrillMin,OvenHours / {HOURS}",
        f"Job,M1_min,M2_min,M3_hr / {HOURS}",
        f"{HEAD} / ,min,min,h / {HOURS}",
        f"{HEAD} / Unit,[Min.],[Min.],[Std.] / {HOURS}",
        f"Job,Minutes,,Hours / ,Saw,Drill,Oven / {HOURS}",
        f"Times in minutes / {HEAD} (h) / {HOURS}",
        f"{HEAD} (h) / {HOURS} /  / All other times are in minutes.",
        f"Job Saw (min) Drill (min) Oven (h) / {HOURS.replace(',', ' ')}",
        f"Pedido,Corte (minutos),Taladro (minutos),Horno (horas) / {HOURS}",
        f"Zlecenie,Cięcie [min],Wiercenie [min],Piec [godz.] / {HOURS}",
        f"Ürün,Kesim (dk),Delme (dk),Fırın (sa) / {HOURS}",
        f'Заказ,"Резка, мин","Сверление, мин","Печь, ч" / {HOURS}',
        f"製品,切断（分）,穴あけ（分）,乾燥（時間） / {HOURS}",
        f"产品,切割/分钟,钻孔/分钟,烘干/小时 / {HOURS}",
        f"{HEAD} / A,720 s,40 Min.,1h30 / B,20分,1時間5分,2 ч / "
        "C,8m,PT18M,0.5h / D,15 dk,52min,3 h",
        "Job,Saw (min),Drill (min),Oven / A,12,40,1:30 / B,20,65,2:00 / C,8,18,0:30 / D,15,52,3:00",
        "Job,Saw (min),Drill (min),Oven (h) / A,12,40,90 min / B,20,65,2 / C,8,18,0.5 / D,15,52,3",
        f"{PER_PIECE} / {PIECES}",
        f"Teil,Menge,Säge,Bohren,Ofen / ,Stk,min/Stk,min/Stk,h / {PIECES}",
        f"产品,数量,切割(分钟/件),钻孔(分钟/件),烘干(小时/批) / {PIECES}",
        f"Job,Qty,Minutes per piece,,Hours / ,,Saw,Drill,Oven / {PIECES}",
        "Times in minutes per piece / Job,Qty,Saw,Drill,Oven / A,2,6,20,45 / B,5 pcs,4,13,24 / "
        "C,1,8,18,30 / D,10,1.5,5.2,18",
        "Job,Qty,Saw,Drill,Oven,Total / A,2,6,20,45,142 / B,5,4,13,24,205 / C,1,8,18,30,56 / "
        "D,10,1.5,5.2,18,247",
        "Job,Qty,Saw (pcs/h),Drill (min),Oven (min) / A,2,10,40,90 / B,5,15,65,120 / "
        "C,4,30,18,30 / D,10,40,52,180",
        f"Job,Saw setup,Saw run,Drill setup,Drill run,Oven setup,Oven run / {PAIRS}",
        f"Job,Setup 1,M1,Setup 2,M2,Setup 3,M3 / {PAIRS}",
        f"Job,Setup,Saw,Setup,Drill,Setup,Oven / {PAIRS}",
        f"Job,Saw,,Drill,,Oven, / ,Setup,Run,Setup,Run,Setup,Run / {PAIRS}",
        f"Teil,Säge,,Bohren,,Ofen, / ,Rüsten,Lauf,Rüsten,Lauf,Rüsten,Lauf / {PAIRS}",
        f"Orden,Preparación corte,Corte,Preparación torno,Torno,Preparación horno,Horno / {PAIRS}",
        f"订单,切割准备,切割加工,钻孔准备,钻孔加工,烘干准备,烘干加工 / {PAIRS}",
        "Job,Setup,,,Run,, / ,Saw,Drill,Oven,Saw,Drill,Oven / A,2,5,0,10,35,90 / "
        "B,3,5,20,17,60,100 / C,1,8,5,7,10,25 / D,5,2,30,10,50,150",
        "Job,Saw,,Drill,Oven / ,Setup,Run,, / A,2,10,40,90 / B,3,17,65,120 / C,1,7,18,30 / "
        "D,5,10,52,180",
        "J1: 12, 40, 90 / J2: 20, 65, 120 / J3: 8, 18, 30 / J4: 15, 52, 180",
        "J1 12, 40, 90 / J2 20, 65, 120 / J3 8, 18, 30 / J4 15, 52, 180",
        *(
            f"{HEAD} / {BODY} / {row}"
            for row in (
                "Capacity,480,480,480",
                "Available hours,8,8,7.5",
                "Operators,1,2,1",
                "Hours per day,8,8,7.5",
                "Number of machines,1,1,1",
                "Cost per hour,45,60,38",
                "Efficiency,85%,90%,80%",
                "Kapazität (min/Tag),480,480,450",
                "Capacidad diaria,960,960,900",
                "Dostępny czas,480,480,450",
                "Фонд времени,480,480,450",
                "可用时间,480,480,450",
                "稼働時間,480,480,450",
            )
        ),
        *(
            f"{HEAD} / {row} / {BODY}"
            for row in (
                "Op. no,10,20,30",
                "Arbeitsgang,10,20,30",
                "Work center,41,7,23",
                "设备编号,5,9,7",
            )
        ),
    ],
)
def test_a_planners_sheet_gives_the_times_in_one_unit(sheet, sample):
    assert sheet(sample).instance.times.tolist() == TIMES


def with_column(place, heading, *values, sample=f"{HEAD} / {BODY}"):
    rows = [row.split(",") for row in sample.split(" / ")]
    pairs = zip(rows, (heading, *values), strict=True)
    return " / ".join(",".join([*row[:place], str(new), *row[place:]]) for row, new in pairs)


@pytest.mark.parametrize(
    "sample",
    [
        f"{HEAD} (h) / {HOURS}",
        f"{HEAD} / A,12,40,1.5 h / B,20,65,2 h / C,8,18,30 / D,15,52,3 h",
        f"{HEAD} / A,12,40,1:30 / B,20,65,2:00 / C,8,18,30 / D,15,52,3:00",
        f"{HEAD} / {BODY} / Beschikbaar,960,960,900",
        f"{HEAD} / {BODY} / Dagen 1,2400,2400,2400 / Dagen 2,960,960,900",
        f"{HEAD} / {BODY} / Ploeg,480,,",
        f"{HEAD} / {BODY} / Limit,200,200,200",
        f"{HEAD} / {BODY} / Mensen,1,2,1",
        f"{HEAD} / Bewerking,10,20,30 / {BODY}",
        f"{HEAD} / ,10,20,30 / {BODY}",
        f"{HEAD} / A,12,40,90 / B,20,65,120 / C,8,18,30 / D,15,52,180 / Mensen,9,9,9",
        f"{HEAD} / {BODY} / Setup,5,10,15",
        f"{HEAD} / {BODY} / Total,3,4,5",
        f"{HEAD} / {BODY} /  / Prices / {HEAD} / Gear,1,2,3 / Shaft,4,5,6 / Pin,2,2,1",
        f"{HEAD} / Monday / {BODY.replace('Pin', 'Tuesday / Pin')}",
        f"Job,s1,p1,s2,p2,s3,p3 / {PAIRS}",
        f"Job,Zaag,,Boor,,Oven, / ,Omstel,Bewerk,Omstel,Bewerk,Omstel,Bewerk / {PAIRS}",
        with_column(1, "Vikt", 7, 9, 30, 7, sample=with_column(1, "Qty", 1, 1, 2, 1)),
        with_column(4, "Haast", 1, 3, 1, 2),
        with_column(4, "Hours", 2.4, 3.4, 0.9, 4.1),
        with_column(2, "Stock", 0, 0, 1, 7, sample=f"{PER_PIECE} / {PIECES}"),
        f"{PER_PIECE.replace('Qty', 'Lot')} / {PIECES}",
        "Job,M1,M10,M2 / A,12,90,40 / B,20,120,65 / C,8,30,18 / D,15,180,52",
        "Job,Saw,Oven,Drill / Op,10,30,20 / A,12,90,40 / B,20,120,65 / C,8,30,18 / D,15,180,52",
        "Станок,A,B,C,D / Первый,12,20,8,15 / Второй,40,65,18,52 / Третий,90,120,30,180",
        ",工件1,工件2,工件3,工件4 / 甲,12,20,8,15 / 乙,40,65,18,52 / 丙,90,120,30,180",
        ",A,B,C,D / p1,12,20,8,15 / p2,40,65,18,52 / p3,90,120,30,180 / d_j,150,300,99,400",
    ],
)
def test_the_first_option_that_a_refusal_suggests_gives_the_right_times(follow, sample):
    assert follow(sample, 0).instance.times.tolist() == TIMES


def test_a_lone_column_of_setups_can_be_added_to_a_machine(follow):
    instance = follow(with_column(1, "Setup", 2, 3, 1, 5), 1).instance
    assert instance.times[:, 0].tolist() == [14, 23, 9, 20]


@pytest.mark.parametrize(
    "name", ["Rush job", "Load cell", "Machine base", "Step", "Speed sensor", "Media"]
)
def test_a_job_may_be_named_with_words_about_machines(sheet, name):
    assert sheet(f"{HEAD} / {BODY} / {name},9,30,12").instance.jobs == 5


def test_a_job_with_many_words_is_no_footnote(sheet):
    rows = "Job,Who,Where,For,Hue,Saw,Oven / Gear,Ann,North,Acme,red,5,3 / Pin,Bob,East,Dow,tan,2,6"
    assert sheet(rows).instance.jobs == 2


def test_a_large_job_stays_if_the_user_says_so(follow):
    assert follow(f"{HEAD} / {BODY} / Turbine,900,700,990", 1).instance.jobs == 5
    reading = follow(f"{HEAD} / {HOURS} / E,900,700,990", 1)
    assert (reading.instance.jobs, "dwarfs" in " ".join(reading.notes)) == (5, True)


def test_one_machine_is_asked_about(follow):
    assert follow("Job,Minutes / A,5 / B,3", 0).instance.times.tolist() == [[5], [3]]


def test_a_smaller_unit_is_taken_where_the_commonest_is_not_exact(sheet):
    reading = sheet("Job,Saw (min),Oven (h),Kiln (h) / A,20,1,2")
    assert (reading.instance.times.tolist(), reading.unit) == ([[20, 60, 120]], "minutes")
    assert sheet("Job,Saw (min),Oven (h),Kiln (h) / A,30,1,2").unit == "hours"


def test_quantity_multiplies_what_is_not_a_setup_or_per_batch(sheet):
    sample = "Job;Foo;Saw setup;Saw;Drill;Oven per batch / A;1.200;5;0,5;2;60 / B;3;5;1;1;60"
    assert sheet(sample, quantity="Foo").instance.times.tolist() == [[605, 2400, 60], [8, 3, 60]]


@pytest.mark.parametrize(
    "head", ["Job,a,b,c,d", "Job,S,D,P,W", "Job,m_a,m_b,m_c,m_d", "Job,Line F,Line G,Line H,Line S"]
)
def test_letters_that_name_machines_are_no_symbols_and_no_units(sheet, head):
    assert sheet(f"{head} / A,5,3,8,2 / B,4,9,1,7").instance.times.tolist()[0] == [5, 3, 8, 2]


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        (f"5 jobs, 3 machines / {HEAD} / {BODY}", "gives 5 jobs, but 4 were read"),
        (f"Maschinen:,4 / {HEAD} / {BODY}", "gives 4 machines, but 3 were read"),
        (f"{HEAD} / Gear (40),1,2,3 / Pin (15),4,5,6", "numbers in names such as 'Gear (40)'"),
        (f"{HEAD},Weight (kg) / A,1,2,3,9 / B,4,5,6,9", "left out column E (Weight (kg))"),
    ],
)
def test_a_number_that_is_not_used_is_named(sheet, sample, expected):
    assert expected in "\n".join(sheet(sample).notes)


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        ("Job,Saw (min/pc),Saw setup,Drill (min/pc) / A,1,5,2", "no quantity"),
        (
            f"Times in minutes, but the oven in hours / {HEAD} / {HOURS}",
            "each unit into its heading",
        ),
        ("Job,Saw (min),Oven (min) / A,12,1:30 / B,20,45", "one form and unit"),
        ("Job,Qty,Saw (min/pc),Oven (min/pc) / A,,1,2 / B,4,1,2", r"row 2, column B \(Qty\)"),
        ("Job,Saw,Drill,Oven / A,1,2,3 (4) / B,1,2,5 (6)", r"row 2, column D \(Oven\)"),
        ("Job Saw Drill Oven / A 1 2 3 / B 1 2 / C 4 5 6", "spaces do not show which"),
        ("<html><table><tr><td>1</td></tr></table></html>", "web page"),
    ],
)
def test_what_no_option_can_settle_gets_its_cause(sheet, sample, expected):
    with pytest.raises(InputError, match=expected) as caught:
        sheet(sample)
    assert "--columns" not in str(caught.value)


@pytest.mark.parametrize(
    ("encoding", "head"),
    [
        ("cp1252", "Pièce,Quantité,Perçage,Ébavurage"),
        ("cp1250", "Wyrób,Ilość,Cięcie,Gięcie"),
        ("cp1254", "Ürün,Ağırlık,Taşlama,Fırın"),
        ("cp1251", "Заказ,Количество,Резка,Сварка"),
        ("gbk", "产品,数量,切割,钻孔"),
        ("cp932", "製品,数量,切断,溶接"),
    ],
)
def test_headings_are_understood_in_their_code_page(read_as, encoding, head):
    reading = read_as(f"{head}\nA,40,5,3\nB,15,2,6\n".encode(encoding))
    assert reading.instance.machine_names == tuple(head.split(",")[2:])


def test_one_stray_byte_leaves_the_other_words_readable(read_as):
    reading = read_as("Pièce,Quantité,Perçage,Four\nA,40,5,3\nB".encode() + b"\xff,15,2,6\n")
    assert reading.instance.machine_names == ("Perçage", "Four")
