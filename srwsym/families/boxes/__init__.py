"""Subdivision over states and symbols: proved boxes, where algebra does not reach."""
