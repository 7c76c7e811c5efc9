"""What the user asked for: the options, the setting and task made from them, and known bounds."""
