from tests.report.drinks import drinks_problem
from tests.report.runs import new_workspace, pidrp, publish, rough_plan


def test_a_sheet_shows_address_phone_and_note_as_text(tmp_path, visit):
    details = {"address": "1 High St\nLeeds", "phone": "0113 496", "note": "<b>Side</b> door"}
    problem = drinks_problem().replace(site_details={"A": details})
    publish(folder := new_workspace(tmp_path), problem, rough_plan(problem))
    pidrp("export", folder, "--out", tmp_path / "out")
    sheets = visit(tmp_path / "out/route_sheets.html")
    stop = sheets.locator("td.customer", has_text="Abbey").first
    assert stop.locator(".detail").all_inner_texts() == list(details.values())
    assert sheets.locator("td.customer", has_text="Bridge").locator(".detail").count() == 0
