"""Starting, listing, showing and comparing revisions."""
