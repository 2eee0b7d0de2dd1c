"""What moves: the robot in MuJoCo, and the people who cross its way."""
