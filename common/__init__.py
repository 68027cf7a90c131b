"""What has no transit in it."""
