"""The classes and functions that `provisions` exports. Import them from there."""
