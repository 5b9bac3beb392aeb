"""What a document may say: its YAML, its models and their schemas."""
