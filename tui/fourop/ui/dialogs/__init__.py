"""The questions and conversations that several pages share."""
