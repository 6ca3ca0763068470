"""Flat graphs, shared kernels, the time budget and the HiGHS wrapper."""
