"""The maintenance plan: inspections and replacements, grouped into stops."""

from .asset import asset_plan
from .facts import overdue_days
from .fleet import Plans
from .schema import AssetPlan, Plan

__all__ = ["AssetPlan", "Plan", "Plans", "asset_plan", "overdue_days"]
