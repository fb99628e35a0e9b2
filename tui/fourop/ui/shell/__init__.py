"""What holds the pages together. Only this package knows them all."""
