"""Compiled code. Kernels know only arrays.

A kernel whose first arguments are ``start, stop`` works on that range alone, and its results do
not depend on where the ranges are cut: that is why the number of threads cannot change a map.

A kernel that Python calls fills arrays and returns only numbers. To return an array, numba runs
Python code, and a pending Ctrl-C surfaces there as a SystemError.
"""
