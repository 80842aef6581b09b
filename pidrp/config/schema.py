"""The sections and keys of `pidrp.toml`. docs/configuration.md says what each is for."""

from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BeforeValidator, Field, JsonValue, SecretStr, field_validator, model_validator
from pydantic_core import to_jsonable_python

from pidrp.config.feeds import FeedsConfig
from pidrp.config.operations import LineageConfig, RetentionConfig, ScheduleConfig, WatchdogConfig
from pidrp.config.remote import PublishConfig, RemoteConfig, RoadsConfig, with_roads_as_feed
from pidrp.config.report import ReportConfig
from pidrp.config.section import Amount, Section
from pidrp.config.suggestions import did_you_mean
from pidrp.model.problem.resources import Production
from pidrp.model.settings import MAX_WORKERS, Method

_dates_as_text = BeforeValidator(lambda value: to_jsonable_python(value, inf_nan_mode="constants"))
RuleSetting = Annotated[JsonValue, _dates_as_text]

MAX_HORIZON_DAYS = 366


class PlanConfig(Section):
    horizon_days: int = Field(default=14, ge=1, le=MAX_HORIZON_DAYS)
    timezone: str = "UTC"
    storage_limit: Literal["on_delivery", "end_of_day"] = "on_delivery"
    shortage_cost: Amount | None = None
    safety_stock_cost: Amount | None = None
    frozen_days: int = Field(default=0, ge=0, le=MAX_HORIZON_DAYS)
    change_cost: Amount = 0
    end_stock_days: float = Field(default=0, ge=0, le=MAX_HORIZON_DAYS)
    detour_factor: float = Field(default=1.3, ge=1, le=10)
    rescue_trips: bool = False
    fair_share: bool = False
    finish_in_window: bool = False

    @field_validator("timezone")
    @classmethod
    def _is_known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            hint = did_you_mean(name, available_timezones())
            raise ValueError(f"expected a time zone such as Europe/Berlin{hint}") from None
        return name


class ProductionConfig(Section):
    setup_cost: Amount = 0
    unit_cost: Amount = 0
    daily_capacity: Amount | None = None
    lead_time_days: int = Field(default=0, ge=0, le=MAX_HORIZON_DAYS)
    frozen_days: int | None = Field(default=None, ge=0, le=MAX_HORIZON_DAYS)
    change_cost: Amount = 0

    @property
    def line(self) -> Production:
        """What the problem holds. The other keys are about replanning."""
        return Production(
            **self.model_dump(exclude={"frozen_days", "change_cost"}, exclude_none=True)
        )


class ForecastConfig(Section):
    # How far back the demand feed is read as history.
    history_days: int = Field(default=730, ge=7, le=3660)


class SolverConfig(Section):
    method: Method = "default"
    time_limit: Amount | None = Field(default=None, gt=0)
    iterations: int | None = Field(default=None, ge=0, le=10**12)
    seed: int = Field(default=0, ge=0, lt=2**63)
    workers: int | None = Field(default=None, ge=1, le=MAX_WORKERS)


class AlertsConfig(Section):
    # Left out of every dump, because the configuration is stored with each run.
    urls: list[SecretStr] = Field(default=[], exclude=True)


class Config(Section):
    plan: PlanConfig = PlanConfig()
    production: ProductionConfig | None = None
    feeds: FeedsConfig
    # By feed, then rule: the settings that change a contract's rule or make a new one.
    contracts: dict[str, dict[str, dict[str, RuleSetting]]] = Field(default={})
    remote: RemoteConfig = RemoteConfig()
    roads: RoadsConfig | None = None
    forecast: ForecastConfig | None = None
    solver: SolverConfig = SolverConfig()
    schedule: ScheduleConfig = ScheduleConfig.model_validate({})
    watchdog: WatchdogConfig = WatchdogConfig()
    alerts: AlertsConfig = AlertsConfig()
    report: ReportConfig = ReportConfig()
    publish: PublishConfig | None = None
    lineage: LineageConfig = LineageConfig.model_validate({})
    retention: RetentionConfig = RetentionConfig.model_validate({})

    _roads_are_a_feed = model_validator(mode="before")(with_roads_as_feed)

    @model_validator(mode="after")
    def _production_days_need_a_line(self) -> Self:
        if self.feeds.production_days and not self.production:
            raise ValueError("feeds.production_days needs a [production] section")
        return self

    def to_json(self) -> str:
        """Return every setting in force, except the alert URLs."""
        return self.model_dump_json(exclude_none=True)

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls.model_validate_json(text)
