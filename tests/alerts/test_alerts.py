import datetime as dt
import json
import logging
from dataclasses import replace

import polars as pl
import pytest
from apprise import Apprise
from pydantic import SecretStr

from pidrp import alerts
from pidrp.alerts import delivery
from pidrp.config.schema import AlertsConfig
from pidrp.feeds import Fault, ValidationReport
from pidrp.feeds.results import RuleResult
from tests.commands import invoke
from tests.feeds.support import Folder

DAY = dt.date(2027, 3, 8)
IN_FORCE = alerts.PlanInForce(run_id="old", plan_date=dt.date(2027, 3, 6))
NIGHT = alerts.Night(workspace="north", plan_date=DAY, run_id="new", in_force=IN_FORCE)


def rejected(value="abc"):
    fault = Fault(file="demand.csv", line=7, column="quantity", value=value, expected="a number")
    result = RuleResult("demand", "quantity_valid", "blocking", 40, (fault,) * 10)
    return alerts.rejected_alert(NIGHT, ValidationReport((result,)))


def send(alert, *urls):
    deliveries = delivery.send(alert, AlertsConfig(urls=list(map(SecretStr, urls))))
    return [sent.error for sent in deliveries]


def test_a_rejection_shows_a_few_rows_and_the_plan_in_force():
    alert = rejected()
    assert alert.title == "pidrp north: feeds rejected for 2027-03-08"
    assert alert.body.count('demand.csv, line 7, quantity: found "abc", expected a number') == 3
    assert "37 more" in alert.body
    assert alert.body.endswith("The plan for 2027-03-06 remains in force: run old, 2 days old.")


def test_failures_give_their_reason_within_bounds():
    alert = alerts.failed_alert(
        replace(NIGHT, in_force=None), "disk full\n" + ("x" * 999 + "\n") * 99
    )
    assert "disk full" in alert.body and alert.body.endswith("No plan is in force.")
    assert len(alert.body) < 7000
    assert "killed" in alerts.crashed_alert(NIGHT, "killed").body


def test_shortages_are_summed_by_site_with_the_earliest_first():
    later = DAY + dt.timedelta(1)
    rows = [
        ("A", later, 9.0, "closed"),
        ("B", later, 1.5, "closed"),
        ("B", DAY, 2.0, "truck_capacity"),
    ]
    shortages = pl.DataFrame(rows, ["site_id", "date", "quantity", "reason"], orient="row")
    night = replace(NIGHT, in_force=alerts.PlanInForce(run_id="new", plan_date=DAY))
    lines = alerts.shortage_alert(night, shortages).body.splitlines()
    assert "12.5 units at 2 site(s)" in lines[0]
    assert lines[2] == "Site B: 3.5 short, first on 2027-03-08: the trucks cannot carry enough"
    assert lines[-1] == "This plan is now in force."


def test_shortages_name_the_product():
    rows = [("A", DAY, 2.0, "closed", "007"), ("A", DAY, 9.0, "closed", "7")]
    columns = ["site_id", "date", "quantity", "reason", "product"]
    body = alerts.shortage_alert(NIGHT, pl.DataFrame(rows, columns, orient="row")).body
    assert "11 units of 2 products at 1 site(s)" in body
    assert body.index("Site A, product 7: 9 short") < body.index("Site A, product 007: 2 short")


WORST_NIGHT = alerts.failed_alert(NIGHT, "the cause\n" + ("<&> @x 🚚 " * 99 + "\n") * 99)


@pytest.mark.parametrize(
    ("url", "limit"),
    [
        (f"discord://{'1' * 24}/{'t' * 64}", 2000),
        (f"pover://{'u' * 30}@{'t' * 30}", 1024),
        (f"tgram://123456789:{'t' * 35}/1", 4096),
        (f"twilio://AC{'a' * 32}:{'b' * 32}@15555550100/15555550101", 160),
    ],
)
def test_an_alert_is_cut_to_the_service_and_keeps_what_matters(url, limit):
    service = Apprise.instantiate(url)  # only to ask for its limits
    title, body = delivery.fitted(WORST_NIGHT, service)
    assert service.body_maxlen == limit < len(WORST_NIGHT.body)
    assert len(title + body) <= limit
    assert title == WORST_NIGHT.title
    assert "the cause" in body or limit == 160
    assert body.endswith("remains in force: run old, 2 days old.")


def test_each_service_gets_as_much_as_it_takes(webhook):
    chat = webhook.url.replace("json://", "mmost://")
    assert send(WORST_NIGHT, chat, webhook.url) == [None, None]
    [short] = (post["text"] for post in webhook.received if "text" in post)
    [whole] = (post["message"] for post in webhook.received if "message" in post)
    assert 3000 < len(short) <= 4000 < len(whole)
    assert "the cause" in short and "and more in the run" in short and "2 days old" in short


def test_delivery_is_retried_until_it_works(webhook):
    webhook.statuses = [503, 500]
    assert send(rejected(), webhook.url) == [None]
    assert len(webhook.received) == 3
    assert webhook.received[-1]["title"] == rejected().title
    assert webhook.received[-1]["message"].splitlines() == rejected().body.splitlines()


def test_bad_targets_are_logged_without_their_urls_and_stop_no_other(webhook, dead_url, caplog):
    caplog.set_level(logging.DEBUG)
    errors = send(rejected(), dead_url, "nonsense://SECRET", "${PIDRP_UNSET}", webhook.url)
    assert [error is None for error in errors] == [False, False, False, True]
    assert len(webhook.received) == 1
    assert "alert URL 1" in caplog.text and "PIDRP_UNSET is not set" in caplog.text
    assert "SECRET" not in caplog.text


def test_feed_text_stays_text_in_mail(mailbox):
    assert send(rejected("<b>Süd</b>\nBcc: x"), mailbox.url) == [None]
    (message,) = mailbox.received
    assert message["Subject"] == rejected().title
    assert message.get_content_type() == "text/plain" and "Bcc" not in message
    assert '"<b>Süd</b>\\nBcc: x"' in message.get_content()


def test_feed_text_calls_nobody_in_chat(webhook):
    commands = ["<!channel>", "@everyone", "<https://example.com|click>"]
    alert = rejected(" ".join([*commands, "```"]))
    send(alert, webhook.url)
    message = webhook.received[0]["message"]
    assert not any(command in message for command in commands)
    assert " ".join(commands) in message.replace("\u200b", "")
    assert alert.markdown.startswith("````text\n") and alert.markdown.endswith("\n````")


def test_the_command_sends_a_test_alert(tmp_path, webhook, dead_url, monkeypatch):
    def run(*urls):
        folder = Folder(tmp_path / str(len(urls)))
        folder.configure(f"[alerts]\nurls = {json.dumps(urls)}")
        return invoke("test-alert", folder.path)

    monkeypatch.setenv("HOOK", webhook.url)
    assert run().exit_code == 2
    assert run("${HOOK}").output == "Sent to alert URL 1.\n"
    assert "test alert" in webhook.received[0]["title"]
    partly = run("${HOOK}", dead_url)
    assert partly.exit_code == 1 and "1 of 2" in partly.output and "SECRET" not in partly.output
