"""Networks from files and tables."""
