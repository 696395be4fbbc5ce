"""Files in and out: tables, packet traces and saved settings."""
