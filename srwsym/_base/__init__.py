"""Plumbing that every layer uses. No mathematics lives here."""
