"""The components method: it counts solutions, and draws them, without visiting them."""
