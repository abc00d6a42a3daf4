"""python -m spotlake."""

from spotlake.cli.main import main

main()
