"""The TX16W's files on disk: recognising, opening and listing them."""
