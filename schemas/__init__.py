"""Private. Every table and settings file, declared once."""
