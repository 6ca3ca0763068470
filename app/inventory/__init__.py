"""A stored network's live state: its circuits, its revisions, the log of their changes, and the audit."""
