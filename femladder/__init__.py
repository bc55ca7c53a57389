"""Equilibria and stability of deployable ladders, by finite elements.

Importing femladder switches JAX to float64: the eigenvalue that decides stability can be 1e-8 or less.
It also makes JAX run CPU work on the calling thread, since waking another takes longer than a solve.
"""

import jax
import lazy_loader

from femladder import _sources  # noqa: F401 (stamps the source before any more of it is read)

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)

# The public names are in __init__.pyi. Each is imported on first use, which keeps start-up short.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
