"""Where the robot is, and how sure that is."""
