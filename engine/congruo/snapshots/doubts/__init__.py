"""What a file says or holds beside the columns that are read, and that may change their meaning."""
