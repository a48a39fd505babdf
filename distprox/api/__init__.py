"""The public functions, their iterators and their results. They check the options and hand over to the layers below."""
