"""One module for each format or family. A reader takes text and yields a `GraphBuilder` for each graph in it."""
