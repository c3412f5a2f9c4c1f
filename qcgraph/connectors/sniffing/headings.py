"""What a table's headings suggest. The content has the last word."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple


class Rank(IntEnum):
    """How strongly two headings claim to be the ends of an edge."""

    ATTRIBUTE = 0
    """No claim, as for `date_l` and `date_r`."""
    PAIRED = 1
    ENTITY = 2
    ID = 3
    CERTAIN = 4


class HeadingPair(NamedTuple):
    source: int
    target: int
    rank: Rank
    stem: tuple[str, ...] = ()
    """The words that the two headings share."""
    marks: tuple[str, str] = ("", "")
    """The words that tell them apart."""


def _couples(text: str) -> list[tuple[str, str]]:
    return [(couple.split("/")[0], couple.split("/")[1]) for couple in text.split()]


_REMEMBERED = 1 << 17
_MOST_WORDS = 30
"""A longer cell is prose, and no heading of an end."""
_ROLES = _couples(
    "startid/endid source/target src/dst src/dest src/tgt src/trg source/destination source/dest "
    "origin/destination origin/dest orig/dest from/to sender/receiver sender/recipient payer/payee"
)
_LOOSE_ROLES = _couples(
    "left/right start/end head/tail parent/child subject/object ego/alter citing/cited follower/followed "
    "buyer/seller bait/prey ltable/rtable debtor/creditor sender/beneficiary originator/beneficiary payer/beneficiary"
)
_MARKS = _couples("l/r a/b 1/2 0/1 u/v i/j n/m x/y one/two first/second")
_THIRDS = {"b": "c", "2": "3", "1": "2", "y": "z", "two": "three", "second": "third"}
_FILLER = re.compile(r"(node|vertex|account|user|id|name|key)s?")
_ID = re.compile(r"id|ids|key|uid|uuid|guid|pk|idx|index")
_ENTITY = (
    r"(node|vertex|name|user|account|customer|client|person|member|item|product|device|gene|protein|author|paper|"
    r"actor|movie|record|entity|reviewer|condition|group|interactor|symbol|word|ip|address|card|phone|email|"
    r"merchant|company|drug|tag)s?"
)
_DISTANCE = re.compile(r"dist|distances?|dissimilarity|divergence|[epq]val(ue)?s?|padj|fdr|rmsd|hamming|levenshtein")
_PUNCTUATION, _WORD, _HUMP = re.compile(r"[\W_]+"), re.compile(r"\d+|[^\W\d_]+"), re.compile(r"(?<=[a-z])(?=[A-Z])")
_PASSIVE = re.compile(r"(?<=...)[eo]r(?=(id)?$)")
_PROPERTY = re.compile(r"(\w+)\.(\w+)")


def _bare(name: str) -> str:
    """Without what `neo4j-admin import` adds: a type, an id space and options."""
    for opening, closing in (("(", ")"), ("{", "}")):
        start, end = name.find(opening), name.rfind(closing)
        if 0 <= start < end:
            name = name[:start] + name[end + 1 :]
    name = name.strip()
    if ":" not in name:
        return name
    if role := re.search(r":(start_id|end_id|id)$", name, re.IGNORECASE):
        return role[1]
    return re.sub(r"(?i)(?<=.):(int|long|float|double|string|short|byte|boolean)$", "", name)


@lru_cache(maxsize=_REMEMBERED)
def plain(name: str) -> str:
    """A heading without its case and punctuation."""
    return _PUNCTUATION.sub("", _bare(name).casefold())


@lru_cache(maxsize=_REMEMBERED)
def words(name: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(_HUMP.sub(" ", _bare(name)).casefold()))


def _ending_in(pattern: str) -> Callable[[str], bool]:
    last = re.compile(pattern)
    return lambda name: any(map(last.fullmatch, words(name)[-1:]))


def _spelled(pattern: str) -> Callable[[str], bool]:
    whole = re.compile(pattern)
    return lambda name: bool(whole.fullmatch(plain(name)))


names_a_time = _ending_in(
    "date|time|timestamp|datetime|ts|year|month|day|hour|week|created|updated|since|until|at|epoch"
)
names_a_step = _ending_in(r"t|period|round|tick|frame|yr|quarter|block(no|number)?|\w*(time|stamp|step)|yyyy\w*")
names_a_probability = _ending_in("probability|prob|proba|posterior")
names_a_score = _ending_in("weight|score|similarity|sim|strength|confidence|probability|prob|proba|posterior")
names_a_likeness = _ending_in("jaccard|cosine|correlation|corr|identity|ani|kinship|tanimoto|bitscore")
names_a_tally = _spelled("(amount|count|total|frequency|freq|quantity|qty|n|times)s?")
names_a_total = _spelled("(match|combined|total|overall|final|edge|link|r|rel)[a-z]+")
names_a_dataset = _spelled("(source|src)?(dataset|datasource|table|database|db|system|file)(name|id)?|source")
names_a_serial = _spelled("(edge|row|line|rel|relationship|link|pair|transaction|txn?|event)?(id|no|nr|num|number)|row")
names_a_party = _ending_in("shop|store|vendor|supplier|student|course|employee|patient|wallet|page|query|sample|genome")
reads_like_a_heading = _spelled(
    rf"({_ENTITY}|id|key|source|target|from|to|src|dst|weight|score|label|edge)+s?(\d|a|b|x|y|l|r|one|two|left|right)?"
)
_ends_in_measure = _ending_in(
    "(weight|score|similarity|value|strength|rating|sign|probability|prob|confidence|amount|count|total|sum|frequency|"
    "freq|quantity|qty|price|cost|distance|length|duration|age|rank|star|vote|lat|latitude|lon|lng|longitude)s?"
)
_ends_in_kind = _ending_in(
    "(type|kind|class|category|label|port|status|relation|predicate|note|remark|comment|description)s?"
)
_ends_in_id, _ends_in_entity = _ending_in(_ID.pattern), _ending_in(_ENTITY)


def names_an_id(name: str) -> bool:
    return _ends_in_id(name) or (plain(name).endswith("id") and reads_like_a_heading(name))


def names_an_entity(name: str) -> bool:
    return names_an_id(name) or _ends_in_entity(name)


def names_a_measure(name: str) -> bool:
    return _ends_in_measure(name) or plain(name) in ("w", "n")


def names_a_distance(name: str) -> bool:
    """A distance, an e-value or a p-value, but not its logarithm or a similarity made from it."""
    parts = [*words(name), *map("".join, pairwise(words(name)))]
    return any(map(_DISTANCE.fullmatch, parts)) and not re.search("log|(?<!dis)sim|inv|ratio", plain(name))


def names_a_category(name: str) -> bool:
    """Splink starts the headings of what it found in comparing two records with gamma, tf or bf."""
    return _ends_in_kind(name) or words(name)[:1] in (("gamma",), ("tf",), ("bf",))


def names_an_index(name: str) -> bool:
    """pandas and R write a row's label under an empty heading, and then read it back under one of these."""
    return bool(re.fullmatch(r"|index|unnamed\d+|indexlevel\d|rownames?", plain(name))) or name in ("X", "...1")


@lru_cache(maxsize=_REMEMBERED)
def _role(name: str) -> str:
    return _FILLER.sub("", plain(name))


def known_ends(names: Sequence[str], loose: bool = True) -> tuple[int, int] | None:
    """Headings such as source and target. The `loose` ones, such as left and right, are also everyday words."""
    for simple in ([plain(name) for name in names], [_role(name) for name in names]):
        present = set(simple)
        for source, target in _ROLES + _LOOSE_ROLES if loose else _ROLES:
            if source in present and target in present:
                return simple.index(source), simple.index(target)
    return None


def id_spaces(source: str, target: str) -> tuple[str, ...]:
    """In `:START_ID(Person)` and `:END_ID(Forum)`, or `Person.id` and `Forum.id`, one id can be two nodes."""
    found = [re.search(r"_ID\((.+?)\)|^([A-Z]\w+)\.id$|^([lr]table)[_.]", name) for name in (source, target)]
    spaces = tuple(match[match.lastindex or 0] for match in found if match)
    return spaces if len(spaces) == 2 else ()


def pairs(names: Sequence[str], series: bool = False) -> list[HeadingPair]:
    """The headings that belong together, the likeliest ends first.

    `V1` and `V2` are no pair beside `V3`, unless `series` is set.
    """
    return list(_pairs(tuple(names), series))


@lru_cache(maxsize=16)
def _pairs(names: tuple[str, ...], series: bool) -> list[HeadingPair]:
    best: dict[frozenset[int], HeadingPair] = {}
    for pair in sorted([*_marked(names, series), *_by_role(names), *_twins(names)], key=lambda pair: -pair.rank):
        best.setdefault(frozenset(pair[:2]), pair)
    return sorted(best.values(), key=lambda pair: (-pair.rank, min(pair[:2])))


def _rank(stem: tuple[str, ...]) -> Rank:
    name = " ".join(stem)
    if names_a_dataset(name) or names_a_time(name) or names_a_measure(name) or names_a_category(name):
        return Rank.ATTRIBUTE
    if names_an_id(name) or any(map(_ID.fullmatch, stem[:1])):
        return Rank.ID
    return Rank.ENTITY if names_an_entity(name) else Rank.PAIRED


def _marked(names: Sequence[str], series: bool) -> Iterator[HeadingPair]:
    places: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    for column, name in enumerate(names):
        parts = words(name)
        if name.isdecimal() or len(parts) > _MOST_WORDS:
            continue
        for at, mark in enumerate(parts):
            places[parts[:at] + parts[at + 1 :]].setdefault(mark, column)
    for stem, marked in places.items():
        if len(marked) < 2:
            continue
        for first, second in _ROLES + _LOOSE_ROLES + _MARKS:
            in_series = _THIRDS.get(second) in marked or (first == "1" and "0" in marked)
            if first in marked and second in marked and (series or not in_series):
                bare = Rank.CERTAIN if (first, second) in _ROLES else Rank.PAIRED if first == "x" else Rank.ENTITY
                yield HeadingPair(marked[first], marked[second], _rank(stem) if stem else bare, stem, (first, second))


def _by_role(names: Sequence[str]) -> Iterator[HeadingPair]:
    simple = [plain(name) for name in names]
    if "_start" in names and "_end" in names:
        yield HeadingPair(names.index("_start"), names.index("_end"), Rank.CERTAIN)
    if known := known_ends(names):
        yield HeadingPair(*known, Rank.ENTITY)
    first = {name: column for column, name in reversed(list(enumerate(simple)))}
    for column, name in enumerate(simple):
        # caller and callee, or follower_id and followee_id.
        passive = _PASSIVE.sub("ee", name)
        if passive != name and passive in first:
            yield HeadingPair(column, first[passive], Rank.ID)


def _twins(names: Sequence[str]) -> Iterator[HeadingPair]:
    """One heading twice, or one property of two variables in a Cypher query: `a.name` and `b.name`."""
    places: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for column, name in enumerate(names):
        dotted = _PROPERTY.fullmatch(name)
        stem = words(name if not dotted else dotted[1] if dotted[2].isdecimal() else dotted[2])
        places[stem].append(column)
    for stem, columns in places.items():
        if len(columns) == 2 and (stem or columns == [0, 1]) and not "".join(stem).isdecimal():
            yield HeadingPair(columns[0], columns[1], _rank(stem) if stem else Rank.ENTITY, stem)
