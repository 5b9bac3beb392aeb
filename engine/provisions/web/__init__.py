"""The workbench: pages and a JSON API over the Python API. Private, but for the routes in /openapi.json."""
