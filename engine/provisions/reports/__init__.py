"""Results and explanations, as frames, files and text. Private."""
