"""Reading a folder of results, and showing it as words, charts and layers."""
