"""What has nothing to do with typing."""
