"""The Processing algorithms. They never use `iface`."""
