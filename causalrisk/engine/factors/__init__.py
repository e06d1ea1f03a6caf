"""A model as discrete variables and factors: driver tables, discretised quantities and losses."""
