"""Wait until Gazebo's window draws, then make its camera follow the robot. A world's file cannot."""

from __future__ import annotations

import subprocess

from kr_nav.sim.gazebo.robot import MODEL

# Shares of the way that the camera moves and turns in each frame. Gazebo's own 0.01 needs 60 frames/s.
MOVE, TURN = 0.15, 0.5
TRIES = 10


def gz(*words: str) -> str:
    return subprocess.run(["gz", *words], stdout=subprocess.PIPE, text=True).stdout


def main() -> None:
    status = "topic", "-e", "-n", "1", "-t", "/gui/currently_tracked"
    gz(*status)
    kinds = "--reqtype", "gz.msgs.StringMsg", "--reptype", "gz.msgs.Boolean"
    gz("service", "-s", "/gui/follow", *kinds, "--timeout", "20000", "--req", f'data: "{MODEL}"')
    # Gazebo takes each gain for the other. Only a topic sets them, and a busy window may miss the message.
    gains = (
        f'track_mode: FOLLOW, follow_target: {{name: "{MODEL}"}}, track_pgain: {MOVE}, follow_pgain: {TURN}'
    )
    for _ in range(TRIES):
        gz("topic", "-t", "/gui/track", "-m", "gz.msgs.CameraTrack", "-p", gains)
        if f"follow_pgain: {TURN}" in gz(*status):
            return


if __name__ == "__main__":
    main()
