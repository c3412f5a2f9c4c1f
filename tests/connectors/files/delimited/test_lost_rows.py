"""No row vanishes into a title or between stray quotes."""

import openpyxl
import pytest

import qcgraph
from tests.support import invoke


def rows(count, mark=",", start=0):
    return "".join(f"c{i}{mark}m{i % 7}\n" for i in range(start, start + count))


@pytest.mark.parametrize("before", [0, 3, 1500])
@pytest.mark.parametrize("between", [0, 5, 1200])
@pytest.mark.parametrize("closing", ["", 'Bolt 5",z\n', 'z,5"\n', '"Bolt",z\n'], ids=["never", "first", "last", "pair"])
def test_a_stray_quote_is_refused_at_its_line(read, before, between, closing):
    with pytest.raises(qcgraph.InputError, match=f"line {before + 2}: .*quote"):
        read(f'customer,merchant\n{rows(before)}"Acme,y\n{rows(between)}{closing}{rows(60)}')


@pytest.mark.parametrize(
    "text",
    [
        pytest.param('"Acme,7 / 1,2 / 2,3 / 3,4', id="no header"),
        pytest.param('1,2,"x / 3",4,y / 5,6,z / 7,8,z', id="first row, in different columns"),
        pytest.param('1,"2 / 3,4 / 5",6', id="all rows, in different columns"),
        pytest.param('"1, 2 / 2, 3 / 3, 4" / 4, 5 / 5, 6 / 6, 7', id="one cell like a title"),
        pytest.param('source,target / a," / b," / c,d', id="ditto marks"),
        pytest.param('source,target,note / a,b,"big / b,c,x / c,d,5" / d,e,y', id="unused column"),
        pytest.param('source, target / "a, b / b, c / c, d" / d, e', id="comma and space"),
        pytest.param('source target / "a b / b c / c" d / d e', id="spaces"),
        pytest.param('source;target / x;"b / b;c / c;d" / d;e', id="semicolons"),
        pytest.param('source,target / a,b / #x,y,"z / b,c / c,d" / d,e', id="in a row that may be a comment"),
    ],
)
def test_rows_between_stray_quotes_are_refused(read, text):
    with pytest.raises(qcgraph.InputError, match=r"quote|Quote"):
        read(text)


@pytest.mark.parametrize("table", ['id,name / a,"Ann / b,Bob / c,Cy"', 'a / "b / c / d" / e', 'id,name / "a,A / b,B'])
def test_a_stray_quote_in_a_table_of_nodes_is_refused(read, write, table):
    with pytest.raises(qcgraph.InputError, match="line 2: a quote"):
        read("a,b", nodes=write(table, "nodes.csv"))


@pytest.mark.parametrize("top", ['"Payments\n\nsource,target', 'source,"target'], ids=["title", "header"])
def test_a_stray_quote_above_the_rows_takes_none_of_them(read, top):
    assert read(f'{top}\n{rows(20)}x,5"\n{rows(20, start=20)}').edges == 41


@pytest.mark.parametrize(
    "cell",
    ["12 High St\nLondon", "Flat 1, High St\nLondon, UK", "one, two\n" * 80, "a\n\nb\n", 'say ""x"",\ny', "x\n" * 1200],
    ids=["address", "commas", "long", "blank line", "quotes", "beyond the sample"],
)
def test_a_cell_of_several_lines_is_one_id(read, cell):
    graph = read(f'source,target\n"{cell}",b\nc,"{cell}"\n{rows(5)}')
    assert graph.edges == 7
    assert cell.replace('""', '"').strip() in graph.ids.tolist()


def test_a_cell_like_rows_is_read_with_a_note_if_its_whole_row_is_quoted(write):
    assert "joins lines 2 to 3" in invoke("info", write('source,target / "a","b / c,d" / e,f')).output


def test_a_cell_like_rows_in_a_workbook_is_one_cell(tmp_path):
    book = openpyxl.Workbook()
    for row in [("source", "target"), ("a", "b\nc,d\ne,f\ng,h")]:
        book.active.append(row)
    book.save(tmp_path / "edges.xlsx")
    assert qcgraph.read(tmp_path / "edges.xlsx").ids.tolist() == ["a", "b\nc,d\ne,f\ng,h"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ann,bob / cy,dee / Acme Inc / e,f / g,h / i,j / k,l", "line 3: a value is missing"),
        ("customer,merchant / Acme Inc / 1,2 / 3,4 / 5,6", "line 2: a value is missing"),
        ("1,2 / 3,4 / source,target / 5,6 / 7,8", "line 1: .* above its header in line 3"),
    ],
)
def test_an_odd_line_makes_no_title_of_the_rows_above_it(read, text, cause):
    with pytest.raises(qcgraph.InputError, match=cause):
        read(text)


def test_a_short_row_above_a_blank_line_is_no_title(read):
    assert read("u1,u2\n\nu3,u4,1\nu5,u6,2\nu7,u8,2").edges == 4
