import math
from fractions import Fraction

import numpy as np
import pytest

from pidrp.solver.encoding.units import Measure


@pytest.mark.parametrize(
    ("size", "limit", "fits"), [(0.1, 0.3, 3), (0.3, 0.9, 3), (1 / 3, 1, 3), (0.07, 100, 1428)]
)
def test_a_limit_takes_all_the_units_that_fit_and_no_more(size, limit, fits):
    measure = Measure(np.array([size, 2.5]), np.ones(2), 1e6)
    assert measure.within(limit) // measure.per_step[0] == fits


def test_sizes_without_a_common_unit_never_overfill():
    sizes = np.array([math.pi, math.e / 1000, math.sqrt(2) * 1000])
    measure = Measure(sizes, np.ones(3), 1e12)
    for size, per_step in zip(sizes, measure.per_step, strict=True):
        for limit in np.random.default_rng(0).integers(1, 10**9, 50) * size:
            units = int(measure.within(limit) // per_step)
            assert 0.5 * limit < units * Fraction(size) <= Fraction(limit) * (1 + 1e-15)
