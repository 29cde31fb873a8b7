"""Reading observed sequences."""
