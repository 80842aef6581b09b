"""The numbers that trade time for quality, each with its reason. None decides what is valid."""
