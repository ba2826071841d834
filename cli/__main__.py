"""`python -m headrace.cli`, for where pip's scripts are not on the PATH."""

import sys

from .main import main

sys.exit(main())
