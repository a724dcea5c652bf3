"""A backtest's scores in plain words."""

from typing import NamedTuple

# Errors within this factor of each other are not told apart.
ABOUT_EQUAL = 1.1
FEWEST_FORECASTS = 3
LEAST_COVERAGE_PCT = 75.0
# Errors under this are the rounding of a reading, whatever their ratio.
NEGLIGIBLE_MM = 0.005


class Errors(NamedTuple):
    """Mean errors in mm, of the forecast and of a planner's two rules."""

    forecast: float
    straight_line: float
    last_reading: float

    @property
    def better_rule(self) -> float:
        return min(self.straight_line, self.last_reading)

    @property
    def wins(self) -> bool:
        return self.better_rule > ABOUT_EQUAL * self.forecast + NEGLIGIBLE_MM

    @property
    def loses(self) -> bool:
        return self.forecast > ABOUT_EQUAL * self.better_rule + NEGLIGIBLE_MM

    def in_words(self) -> str:
        rule = "a straight line" if self.straight_line < self.last_reading else "the last reading"
        if self.wins:
            return "beats both simple rules"
        return f"loses to {rule}" if self.loses else f"does about as well as {rule}"


def verdict(by_date: Errors, given_usage: Errors, coverage_pct: float, forecasts: int) -> str:
    """`coverage_pct` is by date, and `forecasts` counts the past inspections forecast from."""
    sentences = [
        f"Given the usage that followed, the forecast {given_usage.in_words()}; "
        f"by date it {by_date.in_words()}."
    ]
    if by_date.loses and not given_usage.loses:
        sentences.append(
            "It is the duty that was hard to foresee: plan by usage, or state the duty."
        )
    if coverage_pct < LEAST_COVERAGE_PCT:
        advice = "too few: inspect sooner than it says"
    elif by_date.loses:
        advice = "so rely on the range, not on the middle date"
    else:
        advice = "so it can be planned by" if forecasts >= FEWEST_FORECASTS else "which is enough"
    sentences.append(f"Its 90 % range held {coverage_pct:.0f} % of the readings, {advice}.")
    if forecasts < FEWEST_FORECASTS:
        sentences.append("So few inspections prove little either way.")
    return " ".join(sentences)
