"""Writing files whole, and temporary folders."""
