"""Files: recognising them, writing them safely and finding voices in them."""
