"""Single HTML files that need no Python and no network."""
