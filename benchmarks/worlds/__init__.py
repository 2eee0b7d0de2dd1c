"""The worlds that are driven in. Each turns a seed into a scenario."""
