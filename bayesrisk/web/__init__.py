"""The local page: a thin front on the public names, with no statistics."""
