"""The labels of totals, as regular expressions for Python and DuckDB alike."""

_WORD = (
    "(?:totals?|totale|totalt|totaal|eindtotaal|sum|summe|summa|suma|soma|somme|som|razem|i alt"
    "|gesamt|gesamtsumme|gesamtergebnis|ergebnis|zwischensumme|insgesamt)"
)
TOTAL = rf"(?i)\W*(?:grand |sub-?|sous-)?{_WORD}(?: g[eé]n[eé]ral| geral| complessivo)?\W*"
# Such as "0017 Total", or "Total for March".
NAMED_TOTAL = rf"(?i)(?:{TOTAL[4:]}|.* {_WORD}\W*|(?:sub-?)?{_WORD}[ :].*)"
