"""The network review as one HTML file."""
