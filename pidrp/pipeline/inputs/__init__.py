"""What a night is planned from: its feeds, its demand, and what earlier plans left."""
