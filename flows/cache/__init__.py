"""Stage results on disk or on an object store, found by the digest of all that they depend on."""
