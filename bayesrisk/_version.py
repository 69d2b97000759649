"""The version, in a module that every layer may import."""

import time

__version__ = "0.1.0"

# When the package was imported. A source file that changed later may not be the code that runs.
IMPORTED_AT = time.time()
