"""The rules as a CP-SAT model, to measure the search against."""
