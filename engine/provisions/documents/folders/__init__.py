"""Where documents are kept: folders and git revisions."""
