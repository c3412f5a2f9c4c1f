"""Gives groups ids that last from one run to the next."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

_MOST_COMPARISONS, _PER_MEMBER = 20_000_000, 10
"""About ten seconds' worth, and more for a large result. Only groups that overlap heavily need as many."""


def assign(groups: Sequence[Sequence[Hashable]], earlier: Mapping[int, Sequence[Hashable]], next_id: int) -> list[int]:
    """A group keeps an old id if it holds at least half of that group's members. The closest match goes first.

    `earlier` has the members of each old group. Other groups get ids from `next_id` on.
    """
    sizes = {old: len(members) for old, members in earlier.items()}
    # Unchanged groups are settled first, since a node that is in n groups makes n * n pairs to compare.
    same = {frozenset(earlier[old]): old for old in sorted(earlier, reverse=True)}
    kept = {rank: same.pop(own) for rank, own in enumerate(map(frozenset, groups)) if own in same}
    used = set(kept.values())
    before: dict[Hashable, list[int]] = {}
    for old, members in earlier.items():
        if old not in used:
            for member in members:
                before.setdefault(member, []).append(old)
    changed = {rank: members for rank, members in enumerate(groups) if rank not in kept}
    comparisons = sum(len(before.get(member, ())) for members in changed.values() for member in members)
    if comparisons > _MOST_COMPARISONS + _PER_MEMBER * sum(map(len, groups)):
        changed.clear()
    matches = []
    for rank, members in changed.items():
        for old, common in Counter(old for member in members for old in before.get(member, ())).items():
            union = len(members) + sizes[old] - common
            if 2 * common >= sizes[old]:
                matches.append((-common / union, rank, old))
    for _, rank, old in sorted(matches):
        if rank not in kept and old not in used:
            kept[rank] = old
            used.add(old)
    fresh = iter(range(first := max(next_id, max(sizes, default=0) + 1), first + len(groups)))
    return [kept[rank] if rank in kept else next(fresh) for rank in range(len(groups))]
