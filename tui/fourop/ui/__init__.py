"""The editor: kit and pictures, then the context, then dialogs and pages, then the shell."""
