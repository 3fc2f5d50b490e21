"""Readers and writers of files. They know nothing of specs or steps."""
