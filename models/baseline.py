"""The power that a healthy machine draws at each speed and flow, and how far it now departs.

ln(power / speed) is a ridge regression on a quadratic in ln(speed) and flow. Inputs are hourly
means while running.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Numeric

FEWEST_HEALTHY_HOURS = 24
LATEST_HOURS = 24
FEWEST_LATEST_HOURS = 12
# Our choice, not from a source. A change of speed or flow this small is taken to be the same
# operating point.
SAME_POINT = 0.02
OUTLIER_SDS = 4.0
_RIDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Baseline:
    """`flow_m3_s` is the typical healthy flow, or None where flow was not measured."""

    speed_rad_s: float
    flow_m3_s: float | None
    coefficients: Floats
    lowest: Floats
    highest: Floats
    leverage_form: Floats
    most_leverage: float

    def residual(self, speed_rad_s: Floats, flow_m3_s: Floats, power_w: Floats) -> Floats:
        """Power over expected power, less one; NaN where the healthy period had nothing like it.

        That is outside its range of speed or flow, or at a pair of the two that it never visited.
        """
        speed, flow, power = np.atleast_1d(speed_rad_s, flow_m3_s, power_w)
        point = _point(speed, flow, self.speed_rad_s, self.flow_m3_s)
        known = np.asarray(((point >= self.lowest) & (point <= self.highest)).all(axis=1))
        terms = _terms(np.where(known[:, None], point, 0.0))
        known &= _leverage(terms, self.leverage_form) <= self.most_leverage
        expected_w = np.where(known, speed, np.nan) * np.exp(terms @ self.coefficients)
        residual: Floats = power / expected_w - 1
        return residual


def fit_baseline(speed_rad_s: Floats, flow_m3_s: Floats, power_w: Floats) -> Baseline | None:
    """Learn from a healthy period; None when it has too few hours. Unknown flow is NaN."""
    usable = (speed_rad_s > 0) & (power_w > 0) & np.isfinite(speed_rad_s + power_w)
    if usable.sum() < FEWEST_HEALTHY_HOURS:
        return None
    from sklearn.linear_model import Ridge  # Takes a second to load.

    metered = usable & np.isfinite(flow_m3_s)
    typical_flow = None
    if metered.sum() >= max(FEWEST_HEALTHY_HOURS, usable.sum() / 2) and flow_m3_s[metered].any():
        usable, typical_flow = metered, float(np.abs(flow_m3_s[metered]).mean())
    speed = speed_rad_s[usable]
    typical_speed = float(np.median(speed))
    point = _point(speed, flow_m3_s[usable], typical_speed, typical_flow)
    terms, log_torque = _terms(point), np.log(power_w[usable] / speed)

    # A jam or a wash-out in the healthy period must not become what is expected.
    kept = np.ones(len(speed), dtype=bool)
    for _ in range(4):
        fit = Ridge(alpha=_RIDGE * len(speed)).fit(terms[kept, 1:], log_torque[kept])
        miss = log_torque - fit.predict(terms[:, 1:])
        miss = np.abs(miss - np.median(miss))
        kept = miss <= OUTLIER_SDS * max(1.4826 * float(np.median(miss)), 0.0025)

    point = point[kept]
    nudges = SAME_POINT * np.array([[0, 0], [1, 1], [1, -1], [-1, 1], [-1, -1]])
    nearby = _terms((point[:, None, :] + nudges).reshape(-1, 2))
    form: Numeric = np.linalg.inv(nearby.T @ nearby / len(nearby) + 1e-9 * np.eye(nearby.shape[1]))
    return Baseline(
        speed_rad_s=typical_speed,
        flow_m3_s=typical_flow,
        coefficients=np.append(fit.intercept_, fit.coef_),
        lowest=point.min(axis=0) - SAME_POINT,
        highest=point.max(axis=0) + SAME_POINT,
        leverage_form=form,
        most_leverage=2 * float(_leverage(nearby, form).max()),
    )


def lasting_residual(
    baseline: Baseline, speed_rad_s: Floats, flow_m3_s: Floats, power_w: Floats
) -> float | None:
    """The median residual of the latest hours that can be judged; None when too few can."""
    residual = baseline.residual(speed_rad_s, flow_m3_s, power_w)
    latest = residual[np.isfinite(residual)][-LATEST_HOURS:]
    return float(np.median(latest)) if len(latest) >= FEWEST_LATEST_HOURS else None


def _point(speed: Floats, flow: Floats, typical_speed: float, typical_flow: float | None) -> Floats:
    log_speed = np.log(np.where(speed > 0, speed, np.nan) / typical_speed)
    relative_flow = flow / typical_flow - 1 if typical_flow else np.zeros(len(speed))
    return np.column_stack([log_speed, relative_flow])


def _terms(point: Floats) -> Floats:
    speed, flow = point.T
    return np.column_stack([np.ones(len(point)), speed, flow, speed**2, speed * flow, flow**2])


def _leverage(terms: Floats, form: Floats) -> Floats:
    leverage: Floats = ((terms @ form) * terms).sum(axis=1)
    return leverage
