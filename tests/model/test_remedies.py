"""A shortage's reason is the one whose remedy, as the manual gives it, cures it."""

import pytest

from pidrp.model.diagnosis.reasons import Reason
from tests.model.remedies import CURED_AT_LEAST, NIGHTS, verdicts

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", [9, 15])
def test_the_remedy_cures_a_bad_night(seed):
    found = list(verdicts(seed))
    assert found
    assert all(verdict.is_cured for verdict in found)


def test_remedies_cure_nearly_all_shortages_and_every_proven_one():
    found = [verdict for seed in range(NIGHTS) for verdict in verdicts(seed)]
    uncured = [verdict for verdict in found if not verdict.is_cured]
    assert len(found) >= 200
    assert {verdict.reason for verdict in found} >= set(Reason) - {Reason.NONE_BETTER_FOUND}
    assert not [verdict for verdict in uncured if verdict.proven]
    assert len(uncured) <= (1 - CURED_AT_LEAST) * len(found), uncured
