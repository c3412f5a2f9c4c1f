"""The HTML report, in a real browser. `visit` also fails a test on any console message or request."""

import itertools
import re

import networkx as nx
import pytest
from playwright.sync_api import expect

import qcgraph
from qcgraph.results.report import contents, portraits
from tests.firms import rings_in, with_rings
from tests.support import PAYMENTS, ROOT, complete, dense_pairs

pytestmark = pytest.mark.xdist_group("report")

EXAMPLES = ROOT / "examples"
MARKUP = [
    "</script><img src=x onerror=alert(1)>",
    "<!--<script>",
    '"><b>bold</b>',
    "$data &amp; \u2028",
    "__proto__",
]


@pytest.fixture
def report(tmp_path, visit):
    def report(find, source, fragment="", browsing=None, **options):
        find(source, output=tmp_path / "report.html", **options)
        return visit(tmp_path / "report.html", fragment, **browsing or {})

    return report


@pytest.fixture
def payments(report):
    return lambda *given, **options: report(qcgraph.communities, PAYMENTS, *given, min_size=5, **options)


def column(page, table, number):
    return page.locator(f'table[aria-label="{table}"] td:nth-child({number})')


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def opened(page):
    return page.locator("#group h2")


def picture(page, parts):
    return page.locator("#group .stage").locator(parts)


def test_it_says_what_was_read_and_asked_and_how_sure_the_answer_is(payments, report):
    header = payments().locator("header")
    for said in ("payments.csv", "408 nodes", "at least 80% of the pairs", "below size 5", "no better group"):
        expect(header).to_contain_text(said)
    result = qcgraph.clique(pairs := dense_pairs(200, 0.9), max_steps=10)
    header = report(qcgraph.clique, pairs, max_steps=10).locator("header")
    expect(header).to_contain_text(f"has a size of {result.value}. A better one may exist")
    expect(header).to_contain_text(f"none goes above {result.bound}.")


def test_the_table_sorts_and_a_bar_narrows_it(payments):
    page = payments()
    expect(column(page, "Groups", 2)).to_have_text(["12", "9", "7", "6", "5"])
    press(page, "Size")
    press(page, "Size")
    expect(column(page, "Groups", 2)).to_have_text(["5", "6", "7", "9", "12"])
    press(page, "density 85–89%: 1 group")
    expect(column(page, "Groups", 1)).to_have_text(["4"])
    expect(opened(page)).to_have_text("Group 4")
    press(page, "Show all")
    expect(column(page, "Groups", 1)).to_have_count(5)


def test_a_member_is_found_by_id_name_or_property(report, tmp_path):
    graph = nx.Graph(complete("a1", "a2", "a3", "a4", "a5") + complete("b1", "b2", "b3", "b4"))
    nx.set_node_attributes(graph, {"b3": {"label": "Zoë Quill", "town": "Leeds"}})
    nx.write_graphml(graph, source := tmp_path / "people.graphml")
    page = report(qcgraph.communities, source, show=["town"])
    for query in ("B3", "zoe", "leeds"):
        page.get_by_role("searchbox").fill(query)
        expect(page.get_by_role("status")).to_contain_text(f"1 of 2 groups with “{query}”")
        expect(opened(page)).to_have_text("Group 2")
        expect(page.locator("tr.found td")).to_contain_text(["b3", "Zoë Quill", "Leeds"])
    page.get_by_role("searchbox").fill("nobody")
    expect(page.locator("#group")).to_have_text("No group matches.")


def test_a_row_and_a_link_open_a_group(payments):
    page = payments("#group-3")
    expect(opened(page)).to_have_text("Group 3")
    column(page, "Groups", 2).nth(4).click()
    expect(opened(page)).to_have_text("Group 5")
    assert page.url.endswith("#group-5")
    page.go_back()
    expect(opened(page)).to_have_text("Group 3")
    page.evaluate("location.hash = '#group-99'")
    expect(page.locator("#group")).to_have_text("This report has no group 99.")


def test_the_keyboard_alone_finds_and_opens_a_group(payments):
    page = payments()
    page.keyboard.press("/")
    page.keyboard.type("delta")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(opened(page)).to_have_text("Group 3")
    expect(opened(page)).to_be_focused()
    expect(picture(page, ".node")).to_have_count(7)
    for _ in range(6):
        page.keyboard.press("Tab")
    expect(page.locator(".story")).to_contain_text("is linked to")


def test_a_network_shows_the_true_edges_with_their_weights_and_the_fringe(report):
    edges = [(a, b, weight) for weight, (a, b) in enumerate(complete(*"abcde"), 1) if a + b != "bd"]
    page = report(qcgraph.communities, [*edges, ("x", "a", 1), ("x", "c", 1)], fringe=2)
    expect(picture(page, ".node.fringe")).to_have_text(["x"])
    told = picture(page, "g:has(> line.edge, > line.missing)").evaluate_all(
        """(lines) => lines.map((line) => {
            line.dispatchEvent(new Event("pointerenter"));
            return document.querySelector(".story").textContent;
        })"""
    )
    assert sorted(told) == sorted([f"{b} and {a}: weight {weight}." for a, b, weight in edges] + ["d and b: no edge."])
    expect(column(page, "Fringe", 3)).to_have_text(["a, c"])


def test_a_large_group_is_a_matrix_with_names(report):
    page = report(qcgraph.quasi_clique, complete(*range(90))[1:], gamma=0.9)
    expect(picture(page, ".cell.missing")).to_have_attribute("d", "M89 88H90v1H89zM88 89H89v1H88z")
    assert 20 < picture(page, "text").count() < 180
    press(page, "Matrix with every name")
    expect(picture(page, '[aria-label="Rows"] text')).to_have_text([*map(str, range(2, 90)), "0", "1"])


def test_a_block_has_two_sides_and_its_score(report):
    page = report(qcgraph.blocks, EXAMPLES / "reviews.csv")
    expect(column(page, "Groups", 2)).to_have_text(["12 × 8", "38 × 19"])
    expect(page.locator(".tiles")).to_contain_text("Score357")
    press(page, "Two sides")
    expect(picture(page, "line.edge")).to_have_count(84)
    expect(picture(page, "line.missing")).to_have_count(12)


def test_evidence_is_drawn_listed_and_searched(report):
    page = report(qcgraph.communities, EXAMPLES / "phones.csv", project="left", min_size=3)
    expect(picture(page, ".node.shared")).to_have_text(["phone 07700 900000"])
    page.get_by_role("searchbox").fill("900012")
    expect(column(page, "Evidence", 2)).to_have_text(["3"])


def test_an_entity_shows_its_pairs_for_review(report):
    scores = [("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", 0.4), ("c", "d", 0.45)]
    page = report(qcgraph.cluster, scores, threshold=0.5, max_size=3)
    expect(page.locator("header")).to_contain_text("No group has more than 3 members.")
    expect(page.locator("#group")).to_contain_text("Weakest pair: a and c, with a score of 0.4.")
    expect(page.locator("#group")).to_contain_text("Strongest pair outside: c and d of group 2, with a score of 0.45.")
    expect(picture(page, "line.repelling")).to_have_count(1)


def test_groups_touch_by_edges_or_by_shared_members(report):
    apart = [*complete(*"abcde"), *complete(*"wxyz"), ("a", "w"), ("b", "x")]
    expect(column(report(qcgraph.clique, apart, top=2), "Neighbouring groups", 3)).to_have_text(["2"])
    page = report(qcgraph.clique, complete(*"abcde") + complete(*"exyz"), top=2, overlap=0.5)
    expect(page.locator(".overview")).to_contain_text("1 shared member")
    expect(column(page, "Members", 4)).to_have_text(["", "", "", "", "2"])


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"maximal": True}, "no other node could join it.*There is no other such group"),
        ({"maximal": True, "top": 2}, "No other such group is larger"),
        ({"maximal": True, "max_steps": 3}, "cut short, so there may be others"),
        ({"percolate": 4}, "Two cliques of 4 nodes are joined"),
    ],
)
def test_a_list_of_every_group_says_what_it_holds(report, options, said):
    expect(report(qcgraph.clique, PAYMENTS, **options).locator(".about")).to_contain_text(re.compile(said))


def test_markup_in_ids_names_properties_and_file_names_stays_text(report, tmp_path):
    graph = nx.Graph(complete(*MARKUP)[1:] + complete(*"wxyz"))
    nx.set_node_attributes(graph, {node: {"label": f"{node}!", MARKUP[0]: node} for node in graph})
    nx.write_graphml(graph, source := tmp_path / "<img src=x onerror=alert(2)>.graphml")
    page = report(qcgraph.communities, source, show=[MARKUP[0]])
    assert sorted(column(page, "Members", 1).all_text_contents()) == sorted(MARKUP)
    expect(page.locator(".source")).to_contain_text(source.name)
    page.get_by_role("searchbox").fill(MARKUP[0])
    press(page, "Matrix")
    expect(page.locator("mark")).to_have_text(f"{MARKUP[0]}!")
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


def test_nothing_sticks_out_of_a_narrow_screen(report):
    names = [f"{'unbroken' * 20}{number}" for number in range(50)]
    narrow = {"viewport": {"width": 340, "height": 700}}
    page = report(qcgraph.communities, complete(*names[:45]) + complete(*names[45:]), browsing=narrow)
    for group in (1, 2):
        page.evaluate(f"location.hash = '#group-{group}'")
        expect(opened(page)).to_have_text(f"Group {group}")
        expect(opened(page)).to_be_in_viewport()
        expect(picture(page, "text").first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 340


def test_dark_mode_is_dark_but_paper_is_white_and_has_every_row(report):
    groups = [pair for first in range(0, 280, 4) for pair in complete(*range(first, first + 4))]
    page = report(qcgraph.communities, groups, "#group-60", {"color_scheme": "dark"})
    expect(page.locator("body")).to_have_css("background-color", "rgb(21, 26, 34)")
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")
    expect(column(page, "Groups", 1)).to_have_count(70)
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    expect(page.locator("#groups .pager")).to_contain_text("51 to 70 of 70")


def test_without_groups_or_without_script_it_still_says_what_there_is(report, payments):
    expect(report(qcgraph.communities, [(1, 2)]).locator("h1")).to_have_text("No group found.")
    assert "amber-ridge" in payments("", {"java_script_enabled": False}).locator("main").inner_text()


def test_twenty_thousand_groups_fit_in_ten_megabytes_and_can_all_be_found(report, tmp_path):
    graph = [
        (f"account-{a}", f"account-{b}")
        for first in range(0, 80_000, 4)
        for a, b in itertools.combinations(range(first, first + 4), 2)
    ]
    page = report(qcgraph.communities, graph)
    assert (tmp_path / "report.html").stat().st_size < 10**7
    expect(page.get_by_role("status")).to_have_text("20,000 groups")
    page.get_by_role("searchbox").fill("account-79999")
    expect(column(page, "Members", 1)).to_have_text([f"account-{n}" for n in (79999, 79996, 79997, 79998)])


def test_it_says_what_it_has_no_room_for(payments, monkeypatch):
    monkeypatch.setattr(contents, "MOST_BYTES", 600)
    monkeypatch.setattr(portraits, "MOST_DRAWN", 8)
    page = payments()
    listed = column(page, "Groups", 1).count()
    assert 0 < listed < 5
    expect(page.locator("header")).to_contain_text(f"only the first {listed} of the 5 groups")
    expect(page.locator("#group")).to_contain_text("no room for this group's weights")
    expect(page.locator("#group")).to_contain_text("This shows the 8 best linked of 12 members.")


def test_a_ring_shows_its_reason_and_its_known_members(visit, tmp_path):
    rings_in(with_rings(), known=["trio000"], around="trio000", output=tmp_path / "rings.html")
    page = visit(tmp_path / "rings.html")
    expect(page.get_by_text("3 customers share ssn 078-05-1120, which 1 in")).to_be_visible()
    expect(page.get_by_role("columnheader", name="Known")).to_be_visible()
