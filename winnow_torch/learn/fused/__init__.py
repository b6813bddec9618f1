"""The learning rules as CPU kernels in Numba, which is imported only when `fused` asks for them."""
