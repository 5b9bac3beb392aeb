"""Reading a plan's rules, and drafting and adopting amendments to them."""
