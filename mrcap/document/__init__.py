"""The document model: all that `exhibits` and `publish` share."""
