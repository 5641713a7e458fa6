from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan import Context, InputError, TableFile


def read(text, **settings):
    Path("t.csv").write_text(text, "utf-8")
    context = Context()
    table = context.read_table(TableFile(file="t.csv", **settings), ["id", "length_m"], ["laid"])
    values = table.ids("id"), table.numbers("length_m").tolist(), table.years("laid").tolist()
    context.stop_on_faults()
    return values


@pytest.mark.parametrize(
    "text",
    [
        "id,length_m,laid\n12,1200.5,1979\nB,3,2001\n",
        "id;length_m;laid\n12;1200,5;1979\nB;3;2001\n",
        "sep=;\nid;length_m;laid\n12,0;1.200,5;04.03.1979\nB;3;31.12.2001\n",
        'ID, Length (m) ,Laid\n12.0,"1,200.5",1979-03-04\nB, 3 ,2001/01/01 00:00:00+00\n',
        "Register of mains\n\nid\tlength_m\tlaid\n\n12\t1 200.5\t4 Mar 1979\n\t\t\nB\t3\t2001.0\n",
        'laid,extra,length_m,id,\n19790304,"two\nlines",1200.5,12,\n36900,,3,B\n',
    ],
)
def test_every_spelling_gives_the_same_values(text):
    assert read(text) == (["12", "B"], [1200.5, 3], [1979, 2001])


@given(
    st.lists(st.floats(0, 1e7).map(lambda x: round(x, 2)), min_size=1), st.booleans(), st.booleans()
)
def test_numbers_survive_any_locale(values, comma, grouped):
    cells = [f"{value:,.2f}" if grouped else f"{value:.2f}" for value in values]
    cells = [cell.translate(str.maketrans(",.", ".,")) if comma else cell for cell in cells]
    assert read("id;length_m\n" + "".join(f"x;{cell}\n" for cell in cells))[1] == values


def test_an_ambiguous_number_names_the_setting_that_settles_it():
    text = "id;length_m\nA;1,200\n"
    with pytest.raises(InputError, match=r"line 2.*'1,200'.*decimal ="):
        read(text)
    assert read(text, decimal=",")[1] == [1.2]
    assert read(text, decimal=".")[1] == [1200]


def test_a_point_is_in_doubt_only_where_commas_are_not_the_separator():
    assert read("id,length_m\nA,1.200\n")[1] == [1.2]
    with pytest.raises(InputError, match="thousands mark"):
        read("id;length_m\nA;1.200\n")


def test_columns_are_mapped_and_rows_kept():
    text = "Asset,Len,State\nA,1,live\nB,2,gone\nC,3,LIVE\n"
    ids, lengths, laid = read(
        text, columns={"id": "Asset", "length_m": "Len"}, keep={"State": "live"}
    )
    assert (ids, lengths) == (["A", "C"], [1, 3])
    assert np.isnan(laid).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("id,len\nA,1\n", "no column 'length_m'.*has: id, len"),
        ("id,length_m\nA,1\nB,long\n", "line 3, length_m: 'long' is not a number"),
        ("id,length_m\nA,inf\n", "'inf' is not a number"),
        ("id,length_m\nA,1,5\n", "line 2.*more cells"),
        ("id,length_m,id\nA,1,B\n", "2 columns are called 'id'"),
        ('id,length_m\n"A,1\nB,2\nC,3\n', "line 2.*quotation mark"),
        ("id,length_m,laid\nA,1,long ago\n", "four digits"),
    ],
)
def test_bad_tables_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("last", "kept"), [("Total,3,4", 1), ("Sum Lane,3,", 2), ("Total length,,", 1)]
)
def test_a_row_of_totals_is_left_out_and_a_street_is_not(last, kept):
    context = pipeplan.Context()
    context.inputs["t.csv"] = f"id,a,b\nP1,3,4\n{last}\n".encode()
    assert len(context.read_table(pipeplan.TableFile(file="t.csv"), ["id"])) == kept
    assert len(context.notes) == 2 - kept


@pytest.mark.parametrize("separator", ",;")
@given(st.lists(st.text("0123456789.eE+-", max_size=6), min_size=1, max_size=4))
def test_plain_numbers_are_read_as_they_are_beside_others(separator, cells):
    def outcome(last):
        rows = [("id", "length_m"), *enumerate([*cells, last])]
        Path("t.csv").write_text("".join(f"P{a}{separator}{b}\n" for a, b in rows)[1:])
        context = Context()
        table = context.read_table(TableFile(file="t.csv"), ["id", "length_m"])
        return str(table.numbers("length_m")), context.faults

    assert outcome("") == outcome("n/a")


def test_only_rows_that_are_equal_in_every_cell_repeat():
    Path("t.csv").write_text("id,x\nA,1\nB,1\nA,2\nA ,1 \n,3\n,3\nTotal,\n")
    table = Context().read_table(TableFile(file="t.csv"), ["id"])
    assert table.repeats().tolist() == [False, False, False, True, False, True]
    table.drop(table.repeats())
    assert (table.texts("id"), table.lines) == (["A", "B", "A", ""], [2, 3, 4, 6])
