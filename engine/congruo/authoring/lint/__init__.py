"""The static checks of rule files and features."""
