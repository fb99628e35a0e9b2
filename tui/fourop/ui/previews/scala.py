"""A Scala file on the Files page."""

from fourop.ui.previews.preview import Preview


class ScalaPreview(Preview):
    noun = "a Scala tuning"
