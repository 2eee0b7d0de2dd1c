"""Start the nodes, as plain processes or under `ros2 launch`."""
