"""Few alarms in real labours that ended well, and a score that ranks the acidaemic ones high."""

import pytest

from tests.validation.labour import (
    ACIDAEMIC_UNDER_PH,
    alarms_an_hour,
    by_outcome,
    cord_ph,
    monitored,
    score_auc,
    set_aside,
    with_red,
)


@pytest.fixture(scope="module")
def labours(public_data):
    """A third of them, and every acidaemic one, since all 138 take over half a minute."""
    headers = sorted((public_data / "ctu-uhb").glob("*.hea"))
    aside = set_aside(headers)
    return [monitored(header) for header in headers if header in aside or cord_ph(header) < ACIDAEMIC_UNDER_PH]


def test_labours_that_ended_well_raise_few_alarms(labours):
    well, acidaemic = by_outcome(labours)
    assert (len(well), len(acidaemic)) == (32, 10)
    assert sum(alarms_an_hour(well).values()) <= 2
    assert with_red(well) <= 5
    assert with_red(acidaemic) >= 4


def test_the_score_ranks_acidaemic_labours_high(labours):
    assert score_auc(labours)[0] >= 0.72
