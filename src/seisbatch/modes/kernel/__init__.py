"""Linear algebra on a chain of elements, with one trial frequency in each vector lane."""
