import re
from pathlib import Path

import pytest

from rateyield import InputError, ResultWarning
from rateyield.studies import limits
from studies.support import plan

CLEAN = "gamma,delta,group_max\n1.5,0.25,6\n2,0.5,well-mixed\n"
SYMBOLS = CLEAN.replace("gamma,delta,group_max", "Γ,Δ,P_max")
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def read(content, **arguments):
    Path("s.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return plan("s.csv", **arguments)


SAVED = {
    "clean": CLEAN,
    **{name: SYMBOLS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")},
    **{name: SYMBOLS.encode(name) for name in ("cp1253", "cp932", "cp936")},
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": SEMICOLONS,
    "separator line": "sep=;\n" + SEMICOLONS,
    "quoted commas": 'gamma,delta,group_max\n"1,5","0,25",6\n2,"0,5",well-mixed',
    "case and spacing": " GAMMA , Delta (Δ),Group  Max\n1.5 , 0.25, 6\n2,0.5, Well Mixed ",
    "numbers": "gamma,delta,p max\n+1.50,2.5E-01,6.0\n2.,50%,well_mixed\n",
    "empty rows and columns": "\n,,\n,gamma,delta,group_max,,\n,1.5,.25,6,,\n,,,\n,2,.5,well-mixed",
    "title": "Study of gamma, delta and groups\nMay 2016,,\n\n" + CLEAN,
    "title in a code page": "Größe;;\n".encode("cp1252") + SEMICOLONS.encode(),
    "pandas": ",gamma,delta,group_max\n0,1.5,0.25,6\n1,2.0,0.5,well-mixed\n",
    "pandas twice": ",Unnamed: 0,Γ,Δ,P_max\n0,3,1.5,0.25,6\n1,7,2.0,0.5,well-mixed\n",
    "write.csv": '"","gamma","delta","group_max"\n"1",1.5,0.25,"6"\n"2",2,0.5,"well-mixed"\n',
    "write.table": '"gamma" "delta" "group_max"\n"1" 1.5 0.25 "6"\n"2" 2 0.5 "well-mixed"\n',
    "truth values": "gamma,delta,group_max,well_mixed\n1.5,0.25,6,FALSE\n2,0.5,NA,TRUE\n",
    "notes": "gamma,Notes,delta,group_max\n1.5,again?,0.25,6\n2,,0.5,well-mixed\n",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(form):
    points = read(SAVED[form])
    assert [(point["gamma"], point["delta"], point["group_max"]) for point in points] == [
        (1.5, 0.25, 6),
        (2, 0.5, None),
    ]


def test_every_symbol_of_the_paper():
    [point] = read("S,ν,E_max,P_max,m,ε,A_C^ATP,α_C^ATP,Γ,∆\n1,0.2,3,4,0.5,6,7,8,9,10")
    assert list(point.values())[1:11] == [1, 0.2, 3, 4, 0.5, 6, 7, 8, 9, 10]


@pytest.mark.parametrize(
    ("text", "influx"),
    [
        ("influx\n2,5", 2.5),
        ("influx,delta\n1.500,1", 1.5),
        ("influx;delta\n1,500;0,5", 1.5),
        ("influx;delta\n1.500;0.5", 1.5),
        ('influx,delta\n"1,500",0.5', 1500),
        ("influx;delta\n1.500,5;1", 1500.5),
        ("influx;delta\n1\u202f500;1", 1500),
    ],
)
def test_the_table_shows_which_mark_is_decimal(text, influx):
    assert read(text)[0]["influx"] == influx


def test_settings_can_vary_by_row():
    points = read("seed;trials;precision;Δ\n9007199254740993;4.000;;0,5\n1;;5%;1")
    assert [(point["seed"], point["trials"], point["precision"]) for point in points] == [
        (9007199254740993, 4000, None),
        (1, None, 0.05),
    ]


def test_labels_stay_text():
    points = read('label,gamma\n007,1\nNA,1\n"a, ""b""\nc",1\n#1,1\ngamma,1\n,1')
    assert [point["label"] for point in points] == ["007", "NA", 'a, "b"\nc', "#1", "gamma", ""]


def test_a_guessed_code_page_is_named_and_can_be_corrected():
    with pytest.warns(ResultWarning, match="cp1252, which gives 'Größe'"):
        assert read("label,gamma\nGröße,1".encode("cp1252"))[0]["label"] == "Größe"
    assert read("label,gamma\nДоза,1".encode("cp1251"), encoding="cp1251")[0]["label"] == "Доза"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", " has no header"),
        ("1,2\n3,4", " has no header"),
        (b"PK\x03\x04", " is a workbook"),
        (bytes(range(256)), " is not a text file"),
        ("gamma\n\n", ", row 1: there are no rows"),
        ("A title\ngama,delt\n1,2", ", row 2: 'gama' is not a valid name. Did you mean gamma?"),
        ("?,P_max\n1,2", ", row 1: '?' is not a valid name. A symbol may have been lost"),
        ("gamma,m (%)\n1,1", ", row 1: 'm (%)' is not a valid name"),
        ("gamma,Γ\n1,2", ", row 1: the columns 'gamma' and 'Γ' are both gamma"),
        ("influx,5\ngamma,delta\n1,2", ", row 1: influx is set above the header"),
        ("gamma,delta\n1,5,2\n2,5,3", ", row 2: it has 3 cells, but the header has 2"),
        ("gamma,,delta\n1,2,3", ", row 2: column 2 holds '2', but has no name"),
        ('gamma,label\n1,"a\n2,b\n', ", row 2: a quote is opened and never closed"),
        ("gamma,delta\n1,1\n1,", ", row 3: delta is empty"),
        ("gamma,group_max\n1,", ", row 2: group_max is empty"),
        ("P_max,well_mixed\nwell-mixed,no", ", row 2: group_max says well-mixed"),
        ("gamma\nNaN", ", row 2: gamma is 'NaN', but it must be a number"),
        ("gamma\n1e999", ", row 2: gamma is inf"),
        ("gamma\n01.05.2016", ", row 2: gamma is '01.05.2016', but it must be a number"),
        ("gamma\n1 5", ", row 2: gamma is '1 5', but it must be a number"),
        ("P_max\n6.5", ", row 2: group_max is 6.5, but it must be a whole number"),
        ("P_max\n1", ", row 2: group_max is 1"),
        ('influx,delta\n"1,500",1', ", row 2: influx is '1,500', which could mean 1.5 or 1500"),
        ("influx;delta\n1.500;0,5", ", row 2: influx is '1.500', which could mean"),
        ("trials\n4,000", ", row 2: trials is '4,000', which could mean 4 or 4000"),
        ("label\n" + "x" * 1001, ", row 2: label has 1,001 characters"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_mistakes_name_the_file_the_row_and_the_cause(content, message):
    with pytest.raises(InputError, match="^" + re.escape("s.csv" + message)):
        read(content)


def test_empty_rows_do_not_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MOST_POINTS", 3)
    assert len(read("gamma\n" + "1\n\n" * 3)) == 3
    with pytest.raises(InputError, match="row 5: the limit is 3 points"):
        read("gamma\n" + "1\n" * 4)


def test_wide_digits_are_digits_but_raised_ones_are_not():
    assert read("gamma\n１２．５")[0]["gamma"] == 12.5
    with pytest.raises(InputError, match="must be a number"):
        read("gamma\n10²")
