"""From a lowered kernel to machine code, and that to bytes and back."""

from contextlib import suppress
from functools import cache
from typing import Any

import jax

from femladder.fem.compiled.joined import Joined, joined
from femladder.fem.runtime import JOINS_LOOPS

# Handing so little work to other threads takes longer than doing it. XLA would also hand over any work that
# it has moved out of the loop of `in_one_loop`.
_THREADING_PASSES = "cpu-parallel-task-assigner,while-loop-invariant-code-motion"
_OPTIONS: dict[str, Any] = {
    # These loops are short. LLVM's higher levels make them no quicker, but for a fifth on older releases.
    "xla_backend_optimization_level": 1 if JOINS_LOOPS else 2,
    "xla_cpu_prefer_vector_width": 512,
    "xla_cpu_scheduler_type": "CPU_SCHEDULER_TYPE_MEMORY_OPTIMIZED",
    "xla_disable_hlo_passes": _THREADING_PASSES,
}
_HURRIED_OPTIONS: dict[str, Any] = {
    "xla_backend_optimization_level": 0,
    # Joining and simplifying the loops takes longer than a few calls win back.
    "xla_disable_hlo_passes": f"{_THREADING_PASSES},small-while-loop-hoisting,simplify-while-loops",
}
# This release has two code generators, and the older one takes half the time.
_RELEASE_OPTIONS = {"xla_cpu_use_fusion_emitters": False} if jax.__version_info__[:2] == (0, 10) else {}


def compiled(lowered: Any, hurried: bool) -> Any:
    """XLA's options come and go, and none of ours changes more than rounding."""
    options = _RELEASE_OPTIONS | (_HURRIED_OPTIONS if hurried else _OPTIONS)
    with suppress(jax.errors.JaxRuntimeError, ImportError):
        return (None if JOINS_LOOPS or hurried else joined(lowered, options)) or lowered.compile(options)
    return lowered.compile(dict(filter(_is_known, options.items())))


@cache
def _is_known(option: tuple[str, Any]) -> bool:
    try:
        jax.jit(lambda: None).lower().compile(dict([option]))
    except jax.errors.JaxRuntimeError:
        return False
    return True


def serialized(executable: Any) -> tuple:
    from jax.experimental.serialize_executable import serialize

    if isinstance(executable, Joined):
        return serialize(executable.entrance), executable.program.serialize()
    return serialize(executable), None


def loaded(usual: tuple[bytes, Any, Any], program: bytes | None) -> Any:
    """The inverse of `serialized`."""
    from jax.experimental.serialize_executable import deserialize_and_load

    device = jax.devices()[0]
    first = deserialize_and_load(*usual, execution_devices=[device])
    return Joined(first, device.client.deserialize_executable(program, [device])) if program else first
