"""The work itself, over a loaded plan. The Python API, the command line and the workbench each call it."""
