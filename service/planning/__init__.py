"""The maintenance plan: inspections and replacements, grouped into stops."""

from .asset import asset_plan
from .facts import overdue_days
from .fleet import plant_plan
from .schema import AssetPlan, Plan

__all__ = ["AssetPlan", "Plan", "asset_plan", "overdue_days", "plant_plan"]
