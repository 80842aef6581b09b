import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pidrp import InputError, read_instance
from tests.benchmarks.files import DAT, PRP, RICH_VRP, SOLOMON, written
from tests.problems import BENCHMARKS, needs_benchmarks


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_boudia_conventions(tmp_path, encoding):
    problem = read_instance(written(tmp_path, "a.prp", PRP.replace("\n", " \r\n\r\n"), encoding))
    assert problem.holding_cost.tolist() == [1, 0, 0, 0]
    assert problem.distance[0].tolist() == [0, 5, 3, 6]
    assert (problem.lead_time_days, problem.storage_limit) == (1, "end_of_day")
    assert problem.daily_capacity[0] == problem.shortage_cost[1] == math.inf
    assert problem.demand[3].tolist() == [4, 8, 8]


def test_conventions_can_be_overridden(tmp_path):
    problem = read_instance(
        written(tmp_path, "a.prp", PRP),
        customer_holding=True,
        vehicles=7,
        lead_time_days=0,
        storage_limit="on_delivery",
        round_distances=False,
    )
    assert (problem.holding_cost[1], problem.vehicle_counts[0, 0]) == (1, 7)
    assert (problem.lead_time_days, problem.storage_limit) == (0, "on_delivery")
    assert problem.distance[0, 2] == 2.5


def test_dimacs_conventions(tmp_path):
    problem = read_instance(written(tmp_path, "a.dat", DAT))
    assert (problem.production, problem.storage_limit) == (None, "on_delivery")
    assert problem.receipts.tolist() == [20, 20]
    assert problem.demand.tolist() == [[0, 0], [10, 10], [5, 5]]


@needs_benchmarks
def test_only_archettis_smallest_have_one_vehicle():
    names = "A_014_ABS1_15_1.prp", "A_050_ABS1_50_1.prp"
    counts = [read_instance(BENCHMARKS / "archetti" / name).fleet[0].count for name in names]
    assert counts == [1, 2085]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.prp", "", "is empty"),
        ("a.prp", PRP.replace("Q 50\n", ""), "the header lacks Q"),
        ("a.prp", PRP.replace("n 3", "n 4"), "line 14: expected site 4"),
        ("a.prp", PRP.replace("n 3", "n 1e9"), "n is 1e\\+09"),
        (
            "a.prp",
            PRP.replace("2 5 6 7", "2 5 six 7"),
            "line 16: expected a number, but found 'six'",
        ),
        ("a.prp", PRP.replace("2 5 6 7", "2 5 -6 7"), r"demand\[2, 1\] is -6"),
        ("a.prp", PRP[:-8], "ends before site 3"),
        ("a.dat", DAT + "3 1 1 1 1 0 1 1", "line 5: expected the end of the file"),
        ("a.dat", DAT.replace("20\t0\t10", "20\t2\t10"), "minimum stock"),
    ],
)
def test_a_malformed_file_is_named(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read_instance(written(tmp_path, name, text))


@pytest.mark.filterwarnings("ignore:.*release times")
@settings(max_examples=400)
@given(
    text=st.sampled_from([PRP, DAT, RICH_VRP, SOLOMON]),
    at=st.integers(0, len(RICH_VRP)),
    cut=st.integers(0, 12),
    junk=st.sampled_from(["nan", "-1", "1e400", "9e99", ".5", "\n", " "]) | st.text(max_size=4),
)
@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused_in_words(tmp_path_factory, text, at, cut, junk):
    at %= len(text)
    path = written(tmp_path_factory.getbasetemp(), "damaged", text[:at] + junk + text[at + cut :])
    try:
        problem = read_instance(path)
    except InputError as error:
        assert str(path) in str(error)
    else:
        assert problem.demand.min() >= 0
