"""The words of the question on each number."""
