"""What f0 and ∇f0 are where the robot stands. `hill.py` is the place to start reading."""
