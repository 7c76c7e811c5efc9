"""What a figure shows outside the paper's setting, worked out apart from any drawing."""
