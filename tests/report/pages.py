"""Write a report, and read its charts in the browser."""

from pathlib import Path

from tests.report.runs import pidrp

FITS_THE_SCREEN = "document.documentElement.scrollWidth <= innerWidth"


def report(folder, *flags):
    return Path(pidrp("report", folder, *flags).strip())


def trace(page, chart, name):
    data = page.evaluate(f"byId('{chart}').data.map(trace => [trace.name, trace.y])")
    return dict(data)[name]


def cells(page, rows):
    """The text of each cell, row by row."""
    read = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()))"
    return page.locator(rows).evaluate_all(read)


def routes_on_map(page):
    names = page.evaluate("map.data.map(trace => trace.name ?? '')")
    return [name for name in names if name.startswith("Route")]


def place_on_screen(page, site):
    page.locator("#map").scroll_into_view_if_needed()
    return page.evaluate(
        """site => {
            const { xaxis, yaxis } = map._fullLayout, box = map.getBoundingClientRect();
            const [x, y] = plan.points[site];
            return [box.x + xaxis._offset + xaxis.l2p(x), box.y + yaxis._offset + yaxis.l2p(y)];
        }""",
        site,
    )


def click_on_map(page, site):
    """Return the label that the site shows under the mouse."""
    x, y = place_on_screen(page, site)
    page.mouse.move(x, y)
    page.locator("#map .hovertext").wait_for()
    label = page.locator("#map .hovertext").text_content()
    page.mouse.click(x, y)
    return label
