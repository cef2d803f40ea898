"""A verdict for people: as text, and as one HTML page that needs no other file."""
