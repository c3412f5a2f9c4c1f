import pytest


def table(first, row, rows):
    return " / ".join([first, *(row.format(number) for number in range(1, rows + 1))])


@pytest.mark.parametrize(
    ("first", "row", "rows"),
    [
        ("user,shop", "user{0},shop{0}", 2),
        ("User,Product", "user_{0},product-{0}", 2),
        ("patient,ward", "patient{0},Ward {0}B", 2),
        ("Kunde,Laden", "K{0},B00X{0}", 10),
    ],
)
def test_words_above_ids_with_digits_are_a_header(read, first, row, rows):
    graph = read(table(first, row, rows))
    assert (graph.edges, set(first.split(",")) & set(graph.ids)) == (rows, set())


@pytest.mark.parametrize(
    ("first", "row", "rows"),
    [
        ("EGFR,KRAS", "TP5{0},BRCA{0}", 3),
        ("user0,shop0", "user{0},shop{0}", 12),
        ("admin,shop0", "user{0},shop{0}", 12),
        ("hub,spare", "hub,leaf{0}", 12),
    ],
)
def test_ids_above_ids_are_an_edge(read, first, row, rows):
    assert read(table(first, row, rows)).edges == rows + 1
