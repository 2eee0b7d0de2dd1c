"""Closed-loop runs in the embedded simulator."""
