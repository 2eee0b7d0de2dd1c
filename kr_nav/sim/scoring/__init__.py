"""A run, judged by the truth."""
