"""Which of a position's inspections the estimator is given."""

from ..history import History, Inspection, Measure

MOST_READINGS = 40
# Older lives add little, are likelier to be of another design or feed, and would make each refit
# slower than the last.
MOST_EARLIER_LIVES = 2


def lives_to_fit(
    history: History, position: str, measure: Measure
) -> list[tuple[float, list[Inspection]]]:
    """The latest inspected earlier lives, then the present one, with long series thinned."""
    *earlier, present = history.lives(position, measure)
    lives = [*[life for life in earlier if life[1]][-MOST_EARLIER_LIVES:], present]
    return [(start_s, own[:: -(len(own) // MOST_READINGS + 1)][::-1]) for start_s, own in lives]
