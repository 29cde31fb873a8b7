"""Elimination and cylinders: exact regions, where algebra reaches."""
