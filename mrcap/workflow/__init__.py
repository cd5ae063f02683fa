"""Kernels, batches, provenance and comparison."""
