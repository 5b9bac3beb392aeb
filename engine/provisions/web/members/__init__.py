"""Working out members' figures and letters, from a form or an uploaded extract."""
