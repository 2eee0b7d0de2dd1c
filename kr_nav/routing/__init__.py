"""The cheapest way over the map, whose cost is f0 where the slope fails. Start with `cost_to_go.py`."""
