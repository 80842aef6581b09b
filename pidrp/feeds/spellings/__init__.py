"""What the words and figures in a cell mean: dates, times, names of days, and totals."""
