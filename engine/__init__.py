"""The model: links, costs, equilibrium and gradients. Arrays in, arrays out."""
