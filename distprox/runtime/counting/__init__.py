"""The components method, which counts solutions and draws them without visiting each one."""
