"""`python3 -m rpcd_checker FILE`."""

import sys

from rpcd_checker import main

sys.exit(main())
