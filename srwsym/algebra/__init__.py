"""Exact algebra on FLINT: real number fields, ideals and root counts. Nothing here is public."""
