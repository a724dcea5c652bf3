"""Each stop's alternatives, with their cost and risk in plain words."""

from datetime import date

from ...models.dates import written_date
from ...models.planning.deadline_options import moves_of
from ...models.planning.decision import Alternative, Decision
from ...models.planning.stops import PlannedStop
from .facts import AssetFacts
from .reasons import counted, percent
from .schema import AlternativeView


def alternatives_of(facts: AssetFacts, stop: PlannedStop) -> list[AlternativeView]:
    if decision := _decision_behind(facts, stop):
        scope = _scope(stop, decision)
        return [
            _view(facts, each, _decided(facts, each, decision) + scope)
            for each in decision.alternatives
        ]
    moves = moves_of(stop, facts.planner.outages, facts.planner.policy, facts.parts)
    return [_view(facts, move, _moved(facts, move)) for move in moves]


def _decision_behind(facts: AssetFacts, stop: PlannedStop) -> Decision | None:
    """The one that set the stop's day, unless a pin or a deadline did."""
    pinned = any(job.pinned is not None for job in stop.jobs)
    replaced = [job.positions[0] for job in stop.jobs if job.kind == "replacement"]
    if not replaced:
        return facts.waiting_for(stop.day)
    decisions = (facts.unpinned if pinned else facts.schedule).decisions
    behind = (decisions[position] for position in replaced if position in decisions)
    return next((decision for decision in behind if decision.day == stop.day), None)


def _scope(stop: PlannedStop, decision: Decision) -> str:
    """A small risk for the parts decided on must not pass for that of the stop's other parts."""
    decided = {part.position for part in decision.parts}
    replaced = {job.positions[0] for job in stop.jobs if job.kind == "replacement"}
    if replaced <= decided:
        return ""
    others = f" and {counted(len(decided) - 1, 'other part')}" if len(decided) > 1 else ""
    return f" ({decision.parts[0].position}{others} only)"


def _when(facts: AssetFacts, day: int) -> str:
    window = facts.planner.outages.window_on(day)
    where = f" (“{window.name}”)" if window else ""
    return (
        f"today{where}"
        if day == facts.today
        else f"on {written_date(date.fromordinal(day))}{where}"
    )


def _decided(facts: AssetFacts, alternative: Alternative, decision: Decision) -> str:
    when = _when(facts, alternative.day)
    if alternative.kind == "inspection":
        cheapest = min(other.outcome.cost_h for other in decision.alternatives if other.allowed)
        doubt = alternative.chosen and alternative.outcome.cost_h > cheapest + 0.5
        return f"Measure {when}, and decide then" + ", since its life is in doubt" * doubt
    waits = any(o.kind == "replacement" and o.day < alternative.day for o in decision.alternatives)
    return f"{'Wait, and replace' if waits else 'Replace'} {when} without measuring"


def _moved(facts: AssetFacts, move: Alternative) -> str:
    return f"{'Inspect' if move.kind == 'inspection' else 'Replace'} {_when(facts, move.day)}"


def _view(facts: AssetFacts, alternative: Alternative, action: str) -> AlternativeView:
    outcome, per_hour = alternative.outcome, facts.cost_per_hour
    cost = round(outcome.cost_h * per_hour) if per_hour else None
    money = "" if cost is None else f" ({cost:,} {facts.plant.maintenance.currency}".rstrip() + ")"
    barred = (
        ""
        if alternative.allowed
        else " That is later than a risk cap or an inspection rule allows."
    )
    return AlternativeView(
        kind=alternative.kind,
        date=date.fromordinal(alternative.day),
        chosen=alternative.chosen,
        allowed=alternative.allowed,
        cost_h=round(outcome.cost_h, 1),
        work_h=round(outcome.work_h, 1),
        harm_h=round(outcome.harm_h, 1),
        life_given_up_h=round(outcome.life_given_up_h, 1),
        cost=cost,
        risk=round(outcome.overrun_risk, 3),
        text=f"{action}: about {outcome.cost_h:,.0f} h{money} in all, and the chance of passing "
        f"a limit is {percent(outcome.overrun_risk)}.{barred}",
    )
