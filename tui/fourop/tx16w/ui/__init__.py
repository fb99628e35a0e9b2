"""The sampler page, previews and dialogs."""
