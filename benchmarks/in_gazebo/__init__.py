"""What needs Gazebo."""
