"""Setting up the engine, and running it in a process of its own."""
