"""The user's own copies of the regulations: their passages, where each clause stands, and what an edition changes."""
