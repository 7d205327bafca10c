"""Items admitted in turn, each on the state that the earlier ones left."""
