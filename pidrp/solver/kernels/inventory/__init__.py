"""How much goes where on which day, and what the plant makes for it."""
