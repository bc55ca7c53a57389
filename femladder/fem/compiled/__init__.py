"""Calling compiled kernels from the host, and keeping them on disk for later runs."""

from femladder.fem.compiled.calling import Repeatable, call, for_few_calls
from femladder.fem.compiled.store import keep_compiled_code

__all__ = ["Repeatable", "call", "for_few_calls", "keep_compiled_code"]
