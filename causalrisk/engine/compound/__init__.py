"""Compound distributions: their transforms, and the inversion of a sum's transform."""
