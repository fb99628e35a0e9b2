"""The DS's files on disk: recognising, opening, building and listing them."""
