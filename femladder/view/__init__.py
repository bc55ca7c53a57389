"""Results as text, plots, reports and 3-D files. Nothing is solved here."""

import lazy_loader

__getattr__ = lazy_loader.attach(__name__, submodules=["plot"])[0]  # so that `femladder.plot` resolves
