"""Other laws, and Nav2, on the same runs."""
