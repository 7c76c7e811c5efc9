"""One module for each command, in which the click command is called `command`.

Each calls one public function with its flags, saves and prints the result, and returns the exit
status.
"""
