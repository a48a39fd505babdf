"""Writes solutions as text, as a Parquet table or as a result file, behind one interface."""
