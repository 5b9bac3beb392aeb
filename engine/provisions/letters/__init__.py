"""Letters to members: reading their templates, filling them in, and setting them."""
