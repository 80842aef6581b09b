"""Tell a planner, in plain sentences, why the plan treats a site as it does."""

from collections.abc import Sequence

from pidrp.config.suggestions import nearest
from pidrp.errors import InputError
from pidrp.model.problem import PLANT
from pidrp.report.explanation.customer import explain_customer
from pidrp.report.explanation.plant import explain_plant
from pidrp.report.view import PlanView
from pidrp.report.wording import day, label, listed, site_label


def explain(
    view: PlanView, site_id_or_name: str, product_id_or_name: str | None = None
) -> dict[str, list[str]]:
    """Return paragraphs by heading. The first heading names the site and the plan."""
    problem = view.problem
    site = _find("site", site_id_or_name, problem.site_ids, problem.site_names)
    items, subject = problem.items_of([site]).tolist(), site_label(problem, site)
    if product_id_or_name is not None:
        items = [_item_of(view, site, product_id_or_name)]
    if view.has_products and len(items) == 1:
        subject += f", {view.product_labels[problem.item_product[items[0]]]}"
    outlook, sections = (
        explain_plant(view, items) if site == PLANT else explain_customer(view, site, items)
    )
    title = f"{subject}, {day(view.dates[0])} to {day(view.dates[-1])}"
    return {title: [outlook]} | {heading: text for heading, text in sections.items() if text}


def _item_of(view: PlanView, site: int, wanted: str) -> int:
    problem = view.problem
    if problem.product_ids[0] is None:
        raise InputError("this plan's feeds name no products; leave out --product")
    ids = [str(product.id) for product in problem.products]
    names = [product.name or str(product.id) for product in problem.products]
    product = _find("product", wanted, ids, names)
    stocked = {int(problem.item_product[item]): int(item) for item in problem.items_of([site])}
    if product not in stocked:
        others = listed((view.product_labels[other] for other in stocked), most=8)
        raise InputError(
            f"{site_label(problem, site)} does not stock {view.product_labels[product]}; "
            f"it stocks {others or 'nothing'}"
        )
    return stocked[product]


def _find(kind: str, wanted: str, ids: Sequence[str], names: Sequence[str]) -> int:
    if wanted in ids:
        return ids.index(wanted)
    folded = [name.casefold() for name in names]
    named = [index for index, name in enumerate(folded) if name == wanted.casefold()]
    if len(named) == 1:
        return named[0]

    similar = named or [
        index
        for index, key in enumerate(ids)
        if key.lstrip("0") == wanted.lstrip("0") or wanted.casefold() in folded[index]
    ]
    known = {text: index for texts in (names, ids) for index, text in enumerate(texts)}
    if not similar and (match := nearest(wanted, known)):
        similar = [known[match]]
    hint = listed((label(names[index], ids[index]) for index in similar), joiner="or")
    fault = f"several {kind}s are named" if named else f"the plan has no {kind}"
    raise InputError(f"{fault} {wanted!r}" + (f"; did you mean {hint}?" if hint else ""))
