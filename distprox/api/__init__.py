"""The public functions, and the user's labels on their way in and out."""
