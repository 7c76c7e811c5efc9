"""The commands. Each parses its flags, calls one function of the API, and prints."""
