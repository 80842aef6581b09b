"""What is no part of a cell's value, and the ways in which a cell is empty."""

# White space, its invisible kin, and the end-of-file mark of old Windows programs.
BLANKS = " \t\r\n\x0b\x0c\x1a\xa0\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
# What databases and analysts write for "no value". In a text column, these are text.
NO_VALUE = ["NULL", "null", "\\N", "NA", "N/A", "n/a", "NaN", "nan", "None", "none", "-", "–", "—"]
# ="0017" and '0017 are how exports keep Excel from dropping the zeros.
GUARDED = r"""^(?:="(.*)"|'([0-9]+))$"""
