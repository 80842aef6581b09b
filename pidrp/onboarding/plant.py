"""Find the site that the trucks start from. Many a store list leaves it out."""

from typing import Any

import polars as pl

from pidrp.onboarding.assignment import Match
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.survey import Survey
from pidrp.onboarding.vocabulary import understand

ADDED_ID = "PLANT"
_SECTION = "feeds.sites"


def settle_plant(draft: Draft, sites: Match, survey: Survey) -> str:
    """Return its id. A site with sales is never the plant."""
    selling = set(survey.demand.filter(pl.col("quantity") > 0)["site_id"])
    idle = [site for site in survey.sites["site_id"] if site not in selling]
    for name in "kind", "name", "site_id":
        texts = _by_site(sites, name)
        if found := [site for site in idle if "plant" in understand(texts.get(site, "")).meanings]:
            why = f'{found[0]} is the plant, by its {sites.columns[name]} "{texts[found[0]]}"'
            others = f"; {', '.join(found[1:4])} will get nothing" if found[1:] else ""
            draft.assume(_SECTION, "plant", found[0], why + others)
            return str(found[0])
    stock = dict(survey.inventory.group_by("site_id").agg(pl.sum("on_hand")).sort("site_id").rows())
    largest = max(stock, key=stock.__getitem__, default=None)
    if largest in idle and selling:
        why = f"{largest} is the plant, since it has no sales and the most stock"
        draft.assume(_SECTION, "plant", largest, why)
        return str(largest)
    is_unlisted = largest and largest not in selling | set(idle)
    return _add(draft, largest if is_unlisted and largest else ADDED_ID, survey)


def _by_site(sites: Match, name: str) -> dict[str, str]:
    if name not in sites.columns:
        return {}
    ids, texts = (sites.table.columns[sites.columns[n]] for n in ("site_id", name))
    return dict(zip(ids, texts, strict=True))


def _add(draft: Draft, plant: str, survey: Survey) -> str:
    middle = survey.sites.select(pl.col("latitude", "longitude", "x", "y").mean().round(4))
    row: dict[str, Any] = {"site_id": plant}
    row |= {name: value for name, value in middle.row(0, named=True).items() if value is not None}
    draft.set(_SECTION, "plant", plant)
    why = f"the list has no plant, so {plant} is added amid the sites; give it its real place"
    draft.assume(_SECTION, "added_rows", [row], why)
    return plant
