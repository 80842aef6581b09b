import math

import pytest

from pidrp import solve
from pidrp.benchmarks.generator import generate
from pidrp.report.wording import clock, listed, number, percent, window
from tests.problems import random_problem
from tests.report.runs import ODD_NAMES, new_workspace, pidrp, publish, rough_plan


def explained(folder, *arguments, exit_code=0):
    return " ".join(pidrp("explain", folder, *arguments, exit_code=exit_code).split())


@pytest.mark.parametrize(
    ("site", "sentence"),
    [
        ("0017", "It opens with 40 and uses 19.2 a day on average."),
        ("0017", "Without deliveries it would run dry on Tue 9 Mar."),
        ("0017", "Otherwise it would run dry that day. The delivery fills its storage."),
        ("017", "fall below its safety stock of 10 on Mon 8 Mar and run dry on Tue 9 Mar."),
        ("017", "It loses 23 on Tue 9 Mar: the site or the plant is closed"),
        ("017", "out of reach for the type van: the quickest trip takes 3:51 h"),
        ("0230", "This is the last day before the plant is closed."),
        ("depot 4", "It has a firm order of 12."),
        ("P1", "Without new batches it would run dry on Tue 9 Mar."),
        ("P1", "Tue 9 Mar: 112, started on Mon 8 Mar."),
        ("P1", "It is closed on Thu 11 Mar."),
    ],
)
def test_sentences(planned, site, sentence):
    assert sentence in explained(planned, site)


@pytest.mark.parametrize(
    ("site", "hint"),
    [
        ("17", "did you mean Café Noël (0017) or Bäckerei Ost (017)?"),
        ("Kiosque", "did you mean Kiosk (1e3)?"),
        ("zzz", "the plan has no site 'zzz'"),
    ],
)
def test_an_unknown_site_gets_a_hint(planned, site, hint):
    assert explained(planned, site, exit_code=2).endswith(hint)


@pytest.mark.parametrize(
    ("site", "sentence"),
    [
        ("A", "Lime: it opens with 10 and uses 5 a day on average."),
        ("A", "Mon 8 Mar at 07:00: 40 of Cola and 10 of Lime on route 1 (truck, trip 1, stop 1"),
        ("A", "Otherwise Cola would run dry that day. The delivery fills its storage."),
        ("A", "Its storage holds 80 for all products together, about 4 days of demand."),
        ("A", "It takes deliveries 06:00–07:00, but 06:00–08:00 on Thu 11 Mar."),
        ("A", "Cola: it sold 20 a day over the last 10 days."),
        ("A", "Your forecast for Mon 8 Mar is 10, likely 4 to 16."),
        ("A", "missed by 40% of the sales, and their total was 40% too low."),
        ("A", "The sales were in the likely range for 1 of 2 forecasts."),
        ("A", "Cola: up to Wed 10 Mar, the chance is 15% on the worst day."),
        ("A", "If the plan is not made again, it reaches 44% for Cola on Thu 11 Mar."),
        ("B", "The truck arrives at 07:45 and waits for the window."),
        ("B", "on Tue 9 Mar. Higher sales could empty it before then: the chance is 41%."),
        ("C", "Castle (C), Lime (7), Mon 8 Mar"),
        ("C", "to the end of the horizon, and the truck is full."),
        ("D", "It loses 3 of Water on Thu 11 Mar: no truck that may stop there"),
        ("D", "Types of truck that may stop there: van."),
        ("D", "out of reach for the type van: no trip fits the windows and the shift."),
        ("P", "34 of Lime. Otherwise the plant would run dry that day. The line runs at its"),
        ("P", "closes with 18. The product is not made here"),
        ("P", "run short soon - Dock, Water: 44% on Wed 10 Mar."),
        ("P", "works 05:00–18:00, makes up to 2 trips a day and carries a weight of at most 200."),
    ],
)
def test_sentences_on_products_the_clock_and_the_forecast(drinks, site, sentence):
    assert sentence in explained(drinks, site)


@pytest.mark.parametrize("site", ["A", "P"])
def test_one_product_can_be_asked_for(drinks, site):
    text = explained(drinks, site, "--product", "7")
    assert "of Lime" in text and "Cola" not in text
    assert text == explained(drinks, site, "--product", "lime")


def test_many_products_get_a_line_of_batches_per_day(tmp_path):
    folder, problem = new_workspace(tmp_path), generate(12, 3, products=9)
    publish(folder, problem, rough_plan(problem))
    batches = explained(folder, "0").split("Batches (--product tells why)")[1]
    assert batches.count(" Jan: ") == 3
    assert explained(folder, "0", "--product", "P1").count("Otherwise the plant") > 0


def test_a_wrong_product_gets_a_hint(drinks, planned):
    def refusal(folder, site, product):
        return explained(folder, site, "--product", product, exit_code=2)

    assert refusal(drinks, "A", "07").endswith("did you mean Cola (007) or Lime (7)?")
    assert refusal(drinks, "C", "W").endswith("does not stock Water (W); it stocks Lime (7)")
    assert "name no products" in refusal(planned, "017", "W")


def test_a_run_of_version_0_1_is_explained_as_a_new_one(stored_by_0_1, planned):
    assert explained(stored_by_0_1, "017") == explained(planned, "017")


def test_names_stay_text(oddly_named):
    assert explained(oddly_named, "017").startswith(ODD_NAMES[1])


@pytest.mark.parametrize(
    ("site", "sentence"),
    [
        ("A", "Flour: it opens with 12 kg and uses 6 kg a day on average."),
        ("A", "45 cases of Cola on route 7"),
        ("A", "5 cases of Cola on top of its stock. The plan adds 40 cases of Cola for its stock."),
        ("A", "It has ordered at least 10 kg of Flour. The plan adds 2 kg of Flour"),
        ("B", "It gets what it orders, and the plan keeps no stock there. Orders"),
        ("B", "on route 1: 1 day late, for 7.00. The site or the plant is closed until then."),
        ("B", "Tue 9 Mar: 8 cases of Cola and a parcel on route 1"),
        ("K", "Order SO-3: 1 case of Cola, for Tue 9 Mar. It is missed: bringing it costs more"),
        ("K", "That costs its shortage_cost of 9.00."),
        ("P", "Purchases - Wed 10 Mar: 12 kg of Flour, to be ordered on Mon 8 Mar. Otherwise"),
        ("P", "ships 53 cases on 2 routes"),
        ("P", "The type van peaks at 1 truck on Mon 8 Mar, Tue 9 Mar and Wed 10 Mar, for 150.00"),
    ],
)
def test_sentences_on_orders_and_purchases(with_orders, site, sentence):
    assert sentence in explained(with_orders, site)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sweep(quick=3)
def test_every_delivery_and_loss_is_told(tmp_path, seed):
    rules = {"products": 3, "clock": True, "days": 2} if seed % 2 else {}
    folder, problem = new_workspace(tmp_path), random_problem(seed, customers=3, **rules)
    plan = solve(problem, method="exact")
    publish(folder, problem, plan)
    assert "t opens with" in explained(folder, "0")
    for site_id in problem.site_ids[1:]:
        text = explained(folder, site_id)
        assert text.count(" on route ") == plan.stops.filter(site_id=site_id).height
        assert ("It loses" in text) == (site_id in plan.shortages["site_id"])


def test_wording():
    assert [number(value) for value in (1200.0, 0.25, -1e-9)] == ["1,200", "0.25", "0"]
    assert [percent(share) for share in (1, 0.99999, 0.5)] == ["100%", "99.9%", "50%"]
    assert [listed(items) for items in ("", "a", "abcdef")] == ["", "a", "a, b, c and 3 more"]
    assert [clock(minute) for minute in (0, 419.6, 1530)] == ["00:00", "07:00", "01:30 (+1)"]
    spans = (0, 540), (360, math.inf), (1320, 1560)
    assert list(map(window, spans)) == ["until 09:00", "from 06:00", "22:00–02:00 (+1)"]
