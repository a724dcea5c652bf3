"""The backtest's last words."""

import pytest

from wearwatch.service.forecast.verdict import Errors, verdict

WINS, TIES, LOSES = Errors(1, 2, 3), Errors(2, 2.1, 3), Errors(4, 5, 3)


@pytest.mark.parametrize(
    ("by_date", "given_usage", "coverage_pct", "forecasts", "words"),
    [
        (WINS, WINS, 90, 5, "by date it beats both simple rules"),
        (TIES, WINS, 90, 5, "by date it does about as well as a straight line"),
        (LOSES, WINS, 90, 5, "loses to the last reading. It is the duty"),
        (LOSES, LOSES, 90, 5, "the last reading. Its 90 % range"),
        (WINS, WINS, 60, 5, "60 % of the readings, too few"),
        (WINS, WINS, 100, 1, "prove little"),
        (Errors(0.001, 0, 3), WINS, 100, 5, "about as well"),
    ],
)
def test_the_verdict(by_date, given_usage, coverage_pct, forecasts, words):
    assert words in verdict(by_date, given_usage, coverage_pct, forecasts)
