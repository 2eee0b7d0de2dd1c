"""Measurements of kr_nav. Run each as `python -m benchmarks NAME`."""
