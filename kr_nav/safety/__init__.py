"""May the robot move, and how fast? Nothing here steers, or relies on fitting or memory.

`readiness` holds it for a missing input and `cross_check` for a lying one, `guard` and `stopping` keep it off
every return, `limits` and `geofence` bound its tilt, speed and range, and `watchdog` ends a run that gets
nowhere.
"""
