"""The commands, by subject. Each module holds its commands as `NAME_command`."""
