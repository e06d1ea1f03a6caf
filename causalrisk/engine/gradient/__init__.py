"""The derivative of a figure by every number of a model: by the reverse pass, and else by differences."""
