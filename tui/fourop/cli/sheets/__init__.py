"""What `fourop show` prints for each kind of file, in lines and as JSON."""
