"""Looking at result files: checking them against the definitions, and drawing them."""
