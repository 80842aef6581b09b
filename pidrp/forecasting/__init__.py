"""Forecast demand from sales history, with the size of its error."""

from pidrp.forecasting.completion import CompletedDemand, complete_demand
from pidrp.forecasting.frames import forecast
from pidrp.forecasting.history import MAX_HISTORY_AGE_DAYS
from pidrp.forecasting.monitoring import drift
from pidrp.forecasting.stock import roll_forward

__all__ = [
    "MAX_HISTORY_AGE_DAYS",
    "CompletedDemand",
    "complete_demand",
    "drift",
    "forecast",
    "roll_forward",
]
