"""The outing that a bag shows, as a scenario and as map data."""
