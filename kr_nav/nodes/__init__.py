"""What runs on a robot: three thin rclpy wrappers round the core."""
