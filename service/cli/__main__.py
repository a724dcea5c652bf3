"""`python -m wearwatch.service.cli`."""

from . import main

main()
