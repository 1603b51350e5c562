"""What Streamlit runs at each interaction. It runs outside the package, so no relative import."""

from importlib import import_module

import_module("zhx.app.dashboard.navigation").show()
