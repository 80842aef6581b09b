"""A workspace's own rules on dates, times and the columns of a table."""

from tests.feeds.support import failures

# Each with what it finds first, or None if it passes.
RULES = {
    "values_to_be_between|column = 'date'|min_value = '2027-03-08'|max_value = '2027-03-12'": None,
    "values_to_be_between|column = 'date'|min_value = '2027-03-09'": "2027-03-08",
    "values_to_be_between|column = 'date'|min_value = 2027-03-09": "2027-03-08",
    "values_to_be_between|column = 'date'|max_value = '2027-03-11'": "2027-03-12",
    "values_to_be_between|column = 'date'|max_value = '2027-03-11T12:00:00'": "2027-03-12",
    "values_to_not_be_in_set|column = 'date'|value_set = ['2027-03-10']": "2027-03-10",
    "values_to_be_in_set|column = 'date'|value_set = ['2027-03-08', '2027-03-09']": "2027-03-10",
    "max_to_be_between|column = 'date'|min_value = '2027-03-12'": None,
    "min_to_be_between|column = 'date'|max_value = '2027-03-01'": "2027-03-08",
    "to_exist|column = 'quantity'": None,
}
ON_COLUMNS = {
    "columns_to_match_set|column_set = ['quantity', 'date', 'site_id']": None,
    "columns_to_match_ordered_list|column_list = ['site_id', 'date', 'quantity']": None,
    "columns_to_match_set|column_set = ['site_id', 'std']": "date, quantity, site_id",
    "column_count_to_equal|value = 3": None,
    "column_count_to_be_between|min_value = 4": "3",
}


def test_rules_on_dates_and_on_columns(plain):
    rules = {f"column_{rule}": value for rule, value in RULES.items()}
    rules |= {f"table_{rule}": value for rule, value in ON_COLUMNS.items()}
    for number, rule in enumerate(rules):
        expect, *arguments = rule.split("|")
        head = f"[contracts.demand.r{number}]\nexpect = 'expect_{expect}'"
        plain.configure("\n".join([head, *arguments]))
    plain.configure("[contracts.demand.std]\nexpect = 'expect_column_to_exist'\ncolumn = 'std'")
    found = failures(plain.validate())
    assert "std" in found.pop("demand.std")[0].expected
    assert {rule: faults[0].value for rule, faults in found.items()} == {
        f"demand.r{number}": value for number, value in enumerate(rules.values()) if value
    }


def test_a_rule_on_times_may_bear_the_name_of_one_of_ours(plain):
    plain.write(
        "fleet", "vehicle_type,count,capacity,cost_per_distance,speed,shift_start\nv,2,99,1,50,4:30"
    )
    plain.configure(
        "[contracts.fleet.plausible_shift]\nexpect = 'expect_column_values_to_be_in_set'\n"
        "column = 'shift_start'\nvalue_set = ['05:00:00']\n"
    )
    found = {rule: fault.value for rule, (fault,) in failures(plain.validate()).items()}
    assert found == {"fleet.plausible_shift": "04:30:00"}
