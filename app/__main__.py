"""`python -m myofit.app` is the `myofit` command."""

import sys

from myofit.app.cli import main

sys.exit(main())
