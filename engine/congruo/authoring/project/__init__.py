"""A user's own folder of rules: making it, starting a revision in it, and signing that off."""
