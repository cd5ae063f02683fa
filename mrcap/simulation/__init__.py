"""Seeded river studies whose truth is known, for teaching, planning and testing."""

from mrcap.simulation.river import simulate
from mrcap.simulation.study import SimulatedStudy

__all__ = ["SimulatedStudy", "simulate"]
