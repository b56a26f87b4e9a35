"""From a file or dataset to a plain Header, and from its layers to pixel statistics."""
