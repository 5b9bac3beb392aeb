"""What every part of the workbench stands on: requests, forms, pages, refusals and long tasks."""
