"""Alert for a run that never began, with whatever of its workspace can still be read."""

import datetime as dt
import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from pidrp.alerts import Alert, Night, failed_alert
from pidrp.alerts.delivery import send
from pidrp.config.schema import AlertsConfig
from pidrp.config.workspace import CONFIG_FILE, read_config_text
from pidrp.errors import PidrpError
from pidrp.pipeline.announcing.outcome import night_of, reason_for
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import WAREHOUSE_FOLDER, Warehouse

MOST_LINES_OF_A_VALUE = 100


@contextmanager
def alerting_on_no_start(
    folders: Iterable[str | Path], plan_date: dt.date | None
) -> Iterator[None]:
    """For what comes before a run, which can alert for itself only once it has begun."""
    try:
        yield
    except Exception as error:
        for folder in folders:
            report_no_start(Path(folder), plan_date, reason_for(error))
        raise


def report_no_start(
    folder: Path, plan_date: dt.date | None, reason: str, due: dt.datetime | None = None
) -> Alert:
    """Without `plan_date`, the night is that of `due`, or of now."""
    folder, zone = folder.resolve(), None
    with suppress(LookupError, ValueError, TypeError, OSError):
        zone = ZoneInfo(_salvaged(folder, "plan", "timezone"))
    plan_date = plan_date or (due or dt.datetime.now(dt.UTC)).astimezone(zone or dt.UTC).date()
    night = Night(workspace=folder.name, plan_date=plan_date, run_id=None, in_force=None)
    with suppress(Exception):  # a damaged warehouse may be the very fault
        night = night_of(folder, History(Warehouse(folder / WAREHOUSE_FOLDER)), plan_date, None)
    alert = failed_alert(night, reason)
    with suppress(ValueError):
        urls = _salvaged(folder, "alerts", "urls")
        send(
            alert, AlertsConfig.model_validate({"urls": [urls] if isinstance(urls, str) else urls})
        )
    return alert


def _salvaged(folder: Path, section: str, key: str) -> Any:
    """One value of `pidrp.toml`. A mistake elsewhere must not silence the alert that reports it."""
    try:
        text = read_config_text(folder / CONFIG_FILE, errors="replace")
    except PidrpError:
        return None
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        return tomllib.loads(text)[section][key]
    # The file is not TOML, or the section is misspelt: read the key's own lines.
    if found := re.search(rf"(?m)^[ \t]*(?:{section}\.)?({key}[ \t]*=)", text):
        lines = text[found.start(1) :].splitlines()
        for count in range(1, min(len(lines), MOST_LINES_OF_A_VALUE) + 1):
            with suppress(ValueError, RecursionError):
                return tomllib.loads("\n".join(lines[:count]))[key]
    return None
