"""Each group's members as a doubly linked list, from `head[group]` through `after`. -1 ends it."""

from qcgraph.jit import Array, step


@step
def link(head: Array, after: Array, before: Array, v: int, group: int) -> None:
    before[v], after[v] = -1, head[group]
    if head[group] >= 0:
        before[head[group]] = v
    head[group] = v


@step
def unlink(head: Array, after: Array, before: Array, v: int, group: int) -> None:
    if before[v] >= 0:
        after[before[v]] = after[v]
    else:
        head[group] = after[v]
    if after[v] >= 0:
        before[after[v]] = before[v]
