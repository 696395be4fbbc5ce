"""Any page as a link, a settings file or one HTML file."""
