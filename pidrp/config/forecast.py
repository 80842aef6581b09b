"""The `[forecast]` section: with it, days of the horizon without a demand row are forecast."""

from pydantic import Field

from pidrp.config.section import Section


class ForecastConfig(Section):
    # How far back the demand feed is read as history.
    history_days: int = Field(default=730, ge=7, le=3660)
