"""Bytes and frames to sheets of text, one module for each format."""
