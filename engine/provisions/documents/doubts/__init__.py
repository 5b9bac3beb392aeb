"""Doubts: where a plan loads, but its author could have meant another figure. `settling` lists the kinds."""
