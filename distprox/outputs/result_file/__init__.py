"""The result file. docs/result-file.md describes its format."""
