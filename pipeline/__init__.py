"""Studies: settings and inputs in, results out."""
