"""What people are told about a night, and how it reaches them."""

from pidrp.alerts.delivery import Delivery, send
from pidrp.alerts.messages import (
    Alert,
    Night,
    PlanInForce,
    copy_failed_alert,
    crashed_alert,
    failed_alert,
    missed_alert,
    plan_alert,
    rejected_alert,
    shortage_alert,
    trial_alert,
)

__all__ = [
    "Alert",
    "Delivery",
    "Night",
    "PlanInForce",
    "copy_failed_alert",
    "crashed_alert",
    "failed_alert",
    "missed_alert",
    "plan_alert",
    "rejected_alert",
    "send",
    "shortage_alert",
    "trial_alert",
]
