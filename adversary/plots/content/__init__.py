"""What the figure of an instance shows, as plain data that knows nothing of inches or colours."""
