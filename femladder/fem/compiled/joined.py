"""Before JAX 0.12: compiling so that each loop becomes one piece of machine code, as it does from then on.

Those releases join only loops of under a kilobyte. XLA has an option for that limit, but `jit` cannot pass
it on, and in XLA_FLAGS it would change the caller's own programs. So we hand the program to XLA ourselves.
"""

import io
from typing import Any

import jax
import numpy as np

_EXTRA_OPTIONS = [{"name": "xla_cpu_small_while_loop_byte_threshold", "value": str(10**9)}]


class Joined:
    """`entrance` is a compiled copy, which puts a vector on the device much sooner than `device_put`."""

    def __init__(self, entrance: Any, program: Any) -> None:
        self.entrance, self.program = entrance, program

    def __call__(self, flat: np.ndarray | jax.Array) -> jax.Array:
        return self.program.execute([self.entrance(flat) if isinstance(flat, np.ndarray) else flat])[0]


def joined(lowered: Any, options: dict[str, Any]) -> Joined | None:
    """For a function from one vector to another. None if it calls back into Python, which needs `jit`."""
    from jax.extend.backend import get_compile_options

    from femladder.fem.xla_messages import CompileOptions

    lowered.compiler_ir().operation.write_bytecode(code := io.BytesIO())
    if b"python_cpu_callback" in code.getvalue():
        return None
    usual = get_compile_options(1, 1, env_options_overrides=options, detailed_logging=False)
    ours = CompileOptions.FromString(usual.SerializeAsString())
    ours.MergeFrom(CompileOptions(build={"debug": {"extra": _EXTRA_OPTIONS}}))
    device = jax.devices()[0]
    program = device.client.compile_and_load(
        code.getvalue(), [device], usual.ParseFromString(ours.SerializeToString())
    )
    copy = jax.jit(lambda flat: flat, out_shardings=jax.sharding.SingleDeviceSharding(device))
    return Joined(copy.lower(*lowered.in_avals[0]).compile(), program)
