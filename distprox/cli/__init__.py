"""The command. `main` handles signals and errors, `commands` declares each command, and the other modules run them."""
