"""Stored designs: a `header`, edges and `marks`, loaded, and saved under a `lease`."""
