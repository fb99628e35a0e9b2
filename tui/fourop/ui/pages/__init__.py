"""The pages. Each loads when it is first shown."""
