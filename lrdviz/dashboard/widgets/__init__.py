"""The native form, and controls for any Param parameter. Nothing here knows of long memory."""
