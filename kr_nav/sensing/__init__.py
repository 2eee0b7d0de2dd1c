"""Where messages enter the core: every quirk of a sensor is mended or refused here, once.

Three plane frames appear throughout. All are level.

robot
    At the base, with x along its heading.
odometry
    The frame of the `odom` topic. Shapes cross between nodes in it, placed by the odometry pose at
    their stamp, so they are right relative to the robot however the odometry has drifted.
track
    Odometry laid flat, and corrected smoothly by the estimator. Each process has its own.
"""
