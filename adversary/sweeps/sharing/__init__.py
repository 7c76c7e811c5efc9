"""At the end of a sweep, its cells try each other's witnesses."""
