"""The back end on Ray, and the connection to a cluster. No other package imports Ray."""
