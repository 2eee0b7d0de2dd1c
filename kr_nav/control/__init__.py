"""Which way, and is it there? `controller.py` is the place to start reading."""
