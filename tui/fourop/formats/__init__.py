"""Kinds of file: recognising, reading, describing and converting them."""
