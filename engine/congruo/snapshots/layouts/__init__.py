"""What a user says about how their own files are laid out, and the layout that a refusal offers."""
