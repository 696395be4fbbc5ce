"""The Queue tab: size a buffer or a capacity from many traces, and see one trace among them."""
