"""What the text formats share: decoding, separators, headers, rows and ids."""
