"""The DS bank page, previews and export dialog."""
