"""What a change of rules does to the outcomes of a snapshot."""
