"""Systems from engineering practice, one family a file."""
