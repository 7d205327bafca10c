"""What a revision means, how two differ, and whether one is still as it was sealed."""
