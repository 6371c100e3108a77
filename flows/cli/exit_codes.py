"""What the command line returns to the shell."""

SUCCEEDED = 0
FAILED = 1
BAD_INPUT = 2
NO_EMBEDDING = 3
WITHHELD = 4
INTERRUPTED = 130
