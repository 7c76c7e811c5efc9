"""How results are put to the user: numbers and names as text, and the parts of a page."""
