"""How hot loops are compiled by Numba. Division by zero gives infinity, as in NumPy."""

from numba import njit

kernel = njit(cache=True, nogil=True, error_model="numpy")
"""Compiles a function that Python calls. It is cached on disk, and threads can share the work."""

helper = njit(_nrt=False, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
"""Compiles a part of a kernel that makes no array, and that only other kernels may call.

With no reference counting and no way in from Python it compiles and runs much sooner.
"""
