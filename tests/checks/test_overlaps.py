from fractions import Fraction

import numpy as np
import pytest

from qcgraph.checks.counting.overlaps import overlap_faults
from qcgraph.results.groups import Groups


@pytest.mark.parametrize(
    ("lists", "faults"),
    [
        pytest.param([[0, 1, 2, 3], [2, 3, 4, 5]], [], id="as much as is allowed"),
        pytest.param([[0, 1, 2, 3], [2, 3, 4]], ["group 2 shares 2 of its 3 members with earlier groups"], id="more"),
        pytest.param([[0, 1], [0, 1, 2, 3]], ["one of groups 1 and 2 contains the other"], id="contained"),
        pytest.param([[0, 1], [0, 2, 3], [1, 4, 5]], [], id="covered by two others"),
    ],
)
def test_what_groups_may_share(lists, faults):
    groups = Groups.listed([np.array(members, np.int32) for members in lists], id=np.arange(1, len(lists) + 1))
    assert list(overlap_faults(groups, Fraction(1, 2))) == faults
