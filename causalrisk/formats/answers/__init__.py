"""The workbook that an expert fills in: its layout, writing it, and reading it back."""
