"""What is known of the ground.

From a 3-D cloud to the sweep that a 2-D lidar would give, if it could see all that bars the way.

`slicer.py` takes the steps in order. Heights here are above the plane that the robot stands on, so that
even ground lies near zero on any slope.
"""
