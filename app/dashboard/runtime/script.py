"""What Streamlit runs at each interaction. It runs outside the package, so no relative import.

It cannot lie beside `pages`: Streamlit would run the files of that folder as scripts of their own.
"""

from importlib import import_module

import_module("zhx.app.dashboard.navigation").show()
