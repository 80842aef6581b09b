"""Put together an address that is spread over a street, a postcode and a town."""

from pidrp.onboarding.assignment import Match
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.vocabulary import meanings_of

_PARTS = ("address", "postcode", "town")


def settle_address(draft: Draft, sites: Match) -> None:
    table = sites.table
    if sites.columns.get("address", "address") == "address" or not table.is_file:
        return
    taken = {header for name, header in sites.columns.items() if name != "address"}
    parts = [
        header
        for part in _PARTS
        for header in table.columns
        # The id of an address is no part of it, but "Postal code" is.
        if meanings_of(header) - {"site", "delivery", "line", "id" * (part != "address")} == {part}
        if header not in taken and table.values[header]
    ]
    if len(parts) > 1 and sites.columns["address"] in parts:
        listed = ", ".join(f"{table.sql(header)}::TEXT" for header in parts)
        sites.expressions["address"] = f"concat_ws(', ', {listed})"
        sites.also_uses.setdefault(table, set()).update(parts)
        draft.note("sites", f"{', '.join(parts)} together are the address")
