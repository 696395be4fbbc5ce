"""Each kind of file, told by its contents and opened as a text or a frame."""
