"""Is the reported answer really the function's? Holding it against runs without our stand-ins."""
