"""Height maps in and out."""
