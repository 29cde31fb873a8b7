from ._errors import InputError, Notice, OutOfReach, import_extra, notify, one_of, shorten, whole_number
from ._files import PathLike, read_bytes, write_atomically
from ._jit import kernel
from ._limits import (
    MAX_DECIMAL_EXPONENT,
    MAX_DEGREE,
    MAX_DIGITS,
    MAX_ENTRIES,
    MAX_FILE_BYTES,
    MAX_NESTING,
    MAX_ORDER,
    MAX_OUTPUT_DIGITS,
    MAX_TERMS,
)
from ._runtime import Deadline, Progress, no_progress, worker_count
from ._text import counted, long_integers, printable, spell_vector

__all__ = [
    "MAX_DECIMAL_EXPONENT",
    "MAX_DEGREE",
    "MAX_DIGITS",
    "MAX_ENTRIES",
    "MAX_FILE_BYTES",
    "MAX_NESTING",
    "MAX_ORDER",
    "MAX_OUTPUT_DIGITS",
    "MAX_TERMS",
    "Deadline",
    "InputError",
    "Notice",
    "OutOfReach",
    "PathLike",
    "Progress",
    "counted",
    "import_extra",
    "kernel",
    "long_integers",
    "no_progress",
    "notify",
    "one_of",
    "printable",
    "read_bytes",
    "shorten",
    "spell_vector",
    "whole_number",
    "worker_count",
    "write_atomically",
]
