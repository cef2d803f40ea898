"""The lobes of a lighting course. Only scenes that use one compile them."""
