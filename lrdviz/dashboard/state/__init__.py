"""All that one visitor has chosen."""
