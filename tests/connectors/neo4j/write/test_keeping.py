"""A stored result, and whatever users have added to it, survives."""

import json
import random

import pytest

import qcgraph
from qcgraph.connectors.neo4j.write import store
from qcgraph.results.over_time import stable_ids
from tests.support import complete, during, interrupt, invoke, invoke_json, out_of_time

pytestmark = pytest.mark.xdist_group("neo4j")

GROUPS = [list(range(10 * i, 10 * i + 5)) for i in range(120)]
MARKED = "MATCH (n:Account) WHERE n:Ring OR n.ring IS NOT NULL RETURN n.id, n:Ring, n.ring ORDER BY n.id"


@pytest.fixture
def write(db):
    # Half of the groups lack an edge. They are found later, so that a search can be cut between the halves.
    lacking = {(group[0], group[-1]) for group in GROUPS[60:]}
    db.add([pair for group in GROUPS for pair in complete(*group) if pair not in lacking])
    return lambda **options: qcgraph.communities(db.uri, **{"label": "Account", "key": "id", "write": "ring"} | options)


def dissolve(db, member):
    db("MATCH (n:Account)-[r:PAID]-() WHERE n.id / 10 = $member / 10 DELETE r", member=member)


@pytest.mark.parametrize("dry_run", [False, True])
def test_a_cut_list_does_not_replace_a_complete_one(db, write, monkeypatch, dry_run):
    assert write().complete
    result = write(dry_run=dry_run, **out_of_time(monkeypatch))
    assert (result.complete, result.written, "allow_incomplete" in result.notes[-1]) == (False, None, True)
    assert (0 < len(result.communities) < 120, sorted(db.rings().values())) == (True, GROUPS)
    runs = [(run["state"], run["complete"]) for run in invoke_json("runs", db.uri)]
    assert runs == [("failed", False)] * (not dry_run) + [("complete", True)]


@pytest.mark.parametrize("asked", [False, True])
def test_a_cut_list_is_stored_as_such_on_request_or_where_there_is_none(db, write, monkeypatch, asked):
    if asked:
        write()
    result = write(allow_incomplete=asked, **out_of_time(monkeypatch))
    assert len(db.rings()) == len(result.communities) < 120
    assert (invoke_json("runs", db.uri)[0]["complete"], "cut short" in invoke("runs", db.uri).stdout) == (False, True)


@pytest.mark.parametrize("options", [{}, {"stream": True}, {"around": 1}])
def test_an_empty_read_keeps_the_stored_result_and_the_file(db, write, tmp_path, options):
    write(output=(path := tmp_path / "rings.json"))
    db.add([(1, 2)], "Shop", "OWNS")
    with pytest.raises(qcgraph.InputError, match="no relationships"):
        write(type="OWNS", output=path, **options)
    write(type="OWNS", output=path, write=None, **options)
    assert len(db.rings()) == len(json.loads(path.read_text())["communities"]) == 120


def test_a_streamed_read_in_which_no_node_has_neighbours_enough_is_an_answer(db, write):
    write()
    write(stream=True, min_size=20)
    assert db.rings() == {}


@pytest.mark.parametrize("end", ["rerun", "clear"])
@pytest.mark.parametrize(
    "addition", ["SET c.note = 'call them', c.ended = 'not yet'", "SET c:Watched", "CREATE (:Case)-[:ABOUT]->(c)"]
)
def test_a_group_that_users_added_to_is_retired_not_deleted(db, write, addition, end):
    number = next(group.id for group in write().communities if 0 in group.members)
    node = db.value(f"MATCH (c:QcgraphCommunity {{id: {number}}}) {addition} RETURN elementId(c)")
    state = "MATCH (c) WHERE elementId(c) = $node RETURN properties(c), labels(c), COUNT { (c)--(:Case) }"
    ((properties, labels, cases),) = db(state, node=node)
    dissolve(db, 0), dissolve(db, 10)
    assert write().written if end == "rerun" else "Kept 1 node" in invoke("clear", db.uri, "ring").stderr
    ((now, now_labels, now_cases),) = db(state, node=node)
    assert now.pop("qcgraph_ended").year >= 2025
    assert (now, now_cases) == (properties, cases)
    assert set(now_labels) == {*labels, "QcgraphRetiredCommunity"} - {"QcgraphCommunity"}
    assert db.value("MATCH (c:QcgraphRetiredCommunity) RETURN count(c)") == 1
    assert number not in [group.id for group in write().communities]
    assert qcgraph.read(db.uri).nodes == 600 + cases


def test_a_run_that_users_added_to_is_retired_not_pruned(db, write, monkeypatch):
    monkeypatch.setattr(store, "KEPT_RUNS", 1)
    write()
    db("MATCH (r:QcgraphRun) SET r.approved = true")
    write(), write(), write()
    assert db("MATCH (r:QcgraphRetiredRun) RETURN r.approved") == [[True]]


def test_a_ring_that_more_than_doubles_keeps_its_id_and_its_notes(db, write):
    number = next(group.id for group in write().communities if 0 in group.members)
    db("MATCH (c:QcgraphCommunity {id: $id}) SET c.note = 'open'", id=number)
    db.add(complete(*GROUPS[0], *range(5000, 5006)))
    write()
    assert db("MATCH (c:QcgraphCommunity {note: 'open'}) RETURN c.id, c.size") == [[number, 11]]


def test_the_best_match_gets_an_old_id():
    before = {1: range(4), 2: range(4, 10)}
    assert stable_ids.assign([range(10)], before, 3) == [2]
    assert stable_ids.assign([[0, 1, 20, 21, 22], [2, 3], [4, 5, 30]], before, 3) == [3, 1, 4]


def test_of_very_many_groups_around_one_hub_only_the_unchanged_keep_their_ids():
    before = {old: [0, old] for old in range(1, 6000)}
    assert stable_ids.assign([[0, 2], [0, 1, -1]], before, 6000) == [2, 1]
    grown = [[0, old, -old] for old in range(3, 6000)]
    assert stable_ids.assign([[0, 2], *grown], before, 6000) == [2, *range(6000, 6000 + len(grown))]


@pytest.mark.parametrize(
    ("removal", "old_release"), [("a:Ring", False), ("a.ring", False), ("a:Ring", True)], ids=["label", "id", "0.1"]
)
@pytest.mark.parametrize("then", ["rerun", "leave", "clear"])
def test_a_member_that_lost_one_mark_is_still_ours(db, write, removal, old_release, then):
    write()
    if old_release:
        db("MATCH (r:QcgraphRun) REMOVE r.roster, r.complete")
    whole = db(MARKED)
    db(f"MATCH (a:Account {{id: 1}}) REMOVE {removal}")
    if then == "clear":
        assert (invoke_json("clear", db.uri, "ring")["members"], db(MARKED)) == (600, [])
        return
    if then == "leave":
        db("MATCH (:Account {id: 1})-[r]-() DELETE r")
    planned = write(dry_run=True).written
    assert write().written == planned | {"dry_run": False}
    assert db(MARKED) == [row for row in whole if then == "rerun" or row[0] != 1]


@pytest.mark.parametrize("mark", ["n:Ring", "n.ring = 1"])
def test_a_dry_run_and_a_batched_write_refuse_what_a_write_refuses(db, write, monkeypatch, mark):
    write()
    db.add(complete(*range(5000, 5004)))
    db(f"MATCH (n:Account {{id: 5003}}) SET {mark}")
    monkeypatch.setattr(store, "ONE_TRANSACTION", 0)
    monkeypatch.setattr("qcgraph.connectors.neo4j.write.batches.BATCH", 1)
    before = db(MARKED)
    for dry_run in (True, False):
        with pytest.raises(qcgraph.InputError, match=r"5003 .* did not put it there"):
            write(dry_run=dry_run)
    assert db(MARKED) == before


class Story:
    """Random steps by qcgraph and by a user, beside what must be in the database after each."""

    def __init__(self, db, write, seed):
        self.db, self.run, self.random = db, write, random.Random(seed)
        self.marks, self.users_marks, self.notes, self.serial = {}, {}, set(), 9000
        self.listed, self.dismissed = {}, {}

    def write(self):
        if self.users_marks and not self.db("MATCH (r:QcgraphRun {state: 'complete'}) RETURN 1"):
            with pytest.raises(qcgraph.InputError, match="already on nodes"):
                self.run()
            self.db("MATCH (n:Account) WHERE n.id IN $ids REMOVE n:Ring, n.ring", ids=list(self.users_marks))
            self.users_marks = {}
        planned, result = self.run(dry_run=True), self.run()
        assert result.written == planned.written | {"dry_run": False}
        self.marks = {member: [True, group.id] for group in result.communities for member in group.members}
        for group in result.communities:
            if not set(group.members) <= self.dismissed.get(group.id, set()):
                self.dismissed.pop(group.id, None)
        self.listed = {group.id: set(group.members) for group in result.communities}

    def dismiss(self):
        if self.marks:
            number = self.random.choice(sorted(self.listed, key=lambda own: min(self.listed[own]))[:8])
            undo = self.dismissed.pop(number, None) is not None
            qcgraph.dismiss(self.db.uri, "ring", number, undo=undo)
            if not undo:
                self.dismissed[number] = self.listed[number]

    def interrupted_write(self):
        try:
            result = self.run(progress=during(self.random.choice(["read", "peel", "groups", "write"]), interrupt))
        except (KeyboardInterrupt, qcgraph.InputError):
            return
        assert result.written is None

    def cut_write(self):
        if self.marks:
            with pytest.MonkeyPatch.context() as patch:
                assert self.run(**out_of_time(patch)).written is None

    def clear(self):
        invoke("clear", self.db.uri, "ring")
        self.marks, self.listed, self.dismissed = {}, {}, {}

    def change_the_graph(self):
        dissolve(self.db, self.random.choice(GROUPS[:8])[0])
        self.db.add(complete(*self.random.sample(range(80), 5)))

    def unmark_a_member(self):
        for member in self.random.sample(sorted(self.marks)[:40], 3 * bool(self.marks)):
            place = self.random.randrange(2)
            self.db(f"MATCH (n:Account {{id: {member}}}) REMOVE {('n:Ring', 'n.ring')[place]}")
            self.marks[member][place] = (False, None)[place]

    def mark_a_stranger(self):
        self.serial += 1
        mark, state = self.random.choice([("n:Ring", [True, None]), ("n.ring = 1", [False, 1])])
        self.db(f"CREATE (n:Account {{id: {self.serial}}}) SET {mark}")
        self.users_marks[self.serial] = state

    def annotate(self):
        self.serial += 1
        for (number,) in self.db(
            "MATCH (n:Account:Ring) WHERE n.id < 80 MATCH (c:QcgraphCommunity {id: n.ring}) WITH DISTINCT c "
            f"SET c.note{self.serial} = true CREATE (:Case {{id: {self.serial}}})-[:ABOUT]->(c) RETURN c.id"
        ):
            self.notes.add((self.serial, number))

    def check(self):
        expected = {node: state for node, state in (self.marks | self.users_marks).items() if any(state)}
        assert {node: state for node, *state in self.db(MARKED)} == expected
        noted = self.db("MATCH (k:Case)-[:ABOUT]->(c) WHERE c['note' + toString(k.id)] RETURN k.id, c.id")
        assert set(map(tuple, noted)) == self.notes
        ranked = self.db("MATCH (c:QcgraphCommunity) RETURN c.id, c.dismissed ORDER BY c.rank")
        last = self.dismissed.keys() & self.listed.keys()
        assert {number for number, is_dismissed in ranked if is_dismissed} == last
        assert {number for number, _ in ranked[len(ranked) - len(last) :]} == last


@pytest.mark.parametrize("seed", range(4))
def test_users_data_and_the_last_complete_result_survive_any_sequence(db, write, seed):
    story = Story(db, write, seed)
    steps = [story.write, story.change_the_graph, story.unmark_a_member, story.annotate, story.dismiss] * 2
    steps += [story.interrupted_write, story.interrupted_write, story.cut_write, story.clear, story.mark_a_stranger]
    for step in [story.write, *story.random.choices(steps, k=30), story.write, story.clear]:
        step()
        story.check()


@pytest.mark.parametrize("end", ["rerun", "clear"])
def test_an_analysts_property_is_theirs_though_another_problem_stores_one_of_that_name(db, write, end):
    number = next(group.id for group in write().communities if 0 in group.members)
    db("MATCH (c:QcgraphCommunity {id: $id}) SET c.score = 9, c.entity = 'Acme'", id=number)
    db.add([(5000, member) for member in GROUPS[0]])
    write()
    assert db("MATCH (c:QcgraphCommunity {size: 6}) RETURN c.score, c.entity") == [[9, "Acme"]]
    dissolve(db, 0)
    write() if end == "rerun" else invoke_json("clear", db.uri, "ring")
    assert db("MATCH (c:QcgraphRetiredCommunity) RETURN c.score, c.entity") == [[9, "Acme"]]


def test_a_property_on_a_cluster_of_release_0_1_is_the_analysts(db, write):
    write()
    db("MATCH (r:QcgraphRun) SET r.problem = 'cluster' REMOVE r.command")
    db("MATCH (c:QcgraphCommunity {id: 1}) SET c.entity = 'Acme'")
    invoke_json("clear", db.uri, "ring")
    assert db("MATCH (c:QcgraphRetiredCommunity) RETURN c.entity") == [["Acme"]]


@pytest.mark.parametrize("dry_run", [False, True])
def test_a_problem_that_would_overwrite_an_analysts_property_is_refused(db, write, dry_run):
    write()
    db("MATCH (c:QcgraphCommunity {id: 1}) SET c.score = 9")
    before = db.snapshot()
    with pytest.raises(qcgraph.InputError, match="group 1 has a property 'score'"):
        qcgraph.modules(db.uri, label="Account", key="id", write="ring", dry_run=dry_run)
    assert db.snapshot() == before


@pytest.mark.parametrize("written", [False, True], ids=["before its write", "in its write"])
def test_a_failed_run_owns_its_figures_only_if_it_began_to_write(db, write, monkeypatch, written):
    monkeypatch.setattr(store, "KEPT_RUNS", 0)
    write()
    db("MATCH (c:QcgraphCommunity {id: 1}) SET c.score = 9")
    db(
        "CREATE (:QcgraphRun {name: 'ring', token: 'x', state: 'failed', problem: 'modules', command: 'modules', "
        "started: datetime(), partial: $written})",
        written=written,
    )
    write(progress=during("peel", interrupt))
    write()
    assert db.value("MATCH (c:QcgraphCommunity {id: 1}) RETURN c.score") == (None if written else 9)
