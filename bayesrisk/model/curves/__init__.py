"""A curve is one model from parts, or a collection of such members.

A single curve is its own only member, and both answer the same questions, so most code need not ask which it has.
"""

from bayesrisk.model.curves.base import Component, Effects
from bayesrisk.model.curves.collection import Average, Collection, Modes, Sequential
from bayesrisk.model.curves.single import SingleCurve

Curve = SingleCurve | Collection

__all__ = ["Average", "Collection", "Component", "Curve", "Effects", "Modes", "Sequential", "SingleCurve"]
