"""Where the robot is, and what f0 and ∇f0 are there."""
