"""The sections of `pidrp.toml` for running unattended: schedule, limits, lineage, retention."""

from urllib.parse import urlsplit

from pydantic import Field, field_validator

from pidrp.config.section import Section


class ScheduleConfig(Section):
    cron: str = "0 2 * * *"
    # How long after its scheduled time a run still waits for a late feed.
    wait_minutes: float = Field(default=30, ge=0, le=24 * 60)
    # A file counts as complete once it has not changed for this long.
    settle_seconds: float = Field(default=3, ge=0, le=3600)


class WatchdogConfig(Section):
    # How far a search may overstay its time limit.
    margin_minutes: float = Field(default=5, gt=0, le=7 * 24 * 60)
    # How long any other stage may take, and a search without a time limit may be silent.
    stage_minutes: float = Field(default=60, gt=0, le=7 * 24 * 60)


class LineageConfig(Section):
    url: str | None = None
    namespace: str = Field(default="pidrp", min_length=1)

    @field_validator("url")
    @classmethod
    def _holds_no_secret(cls, url: str | None) -> str | None:
        """The configuration is stored with every run, so a key belongs in the environment."""
        if url is not None:
            parts = urlsplit(url)
            if parts.scheme not in ("http", "https") or not parts.hostname:
                raise ValueError("expected an address such as http://localhost:5000")
            if "@" in parts.netloc or parts.query:
                raise ValueError("expected no password or query; set OPENLINEAGE_API_KEY instead")
        return url


class RetentionConfig(Section):
    keep_days: int | None = Field(default=None, ge=0, le=36_500)
