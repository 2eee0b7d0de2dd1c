"""The simulated sensors, and what a scenario's faults do to their readings."""
