"""How does ordinary Python run on symbols? Stand-ins, and a watch for what escapes them."""
