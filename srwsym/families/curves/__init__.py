"""Branches over one parameter, traced in floats. Their proved events come from `_line`."""
