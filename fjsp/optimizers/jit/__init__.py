"""All that knows Numba: how kernels are declared, compiled, cached and interpreted."""
