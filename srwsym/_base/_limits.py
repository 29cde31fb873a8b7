"""Input limits. Each is checked before memory is taken; docs/formats.md lists them."""

MAX_ENTRIES = 30_000_000
MAX_ORDER = 20
MAX_DIGITS = 1_000
MAX_DECIMAL_EXPONENT = 1_000
MAX_DEGREE = 64
MAX_TERMS = 2_000
MAX_NESTING = 32
MAX_FILE_BYTES = 1 << 29
MAX_OUTPUT_DIGITS = 4_000
