"""The command: its flags, its progress and its messages."""
