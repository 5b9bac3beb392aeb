"""The workbench: pages and a JSON API over the operations. Private, but for the routes in /openapi.json."""
