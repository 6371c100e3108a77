"""`python -m graphline.flows` is the `graphline` command."""

from .cli import main

main()
