"""Many files: finding them, running them on workers, remembering results, and the rules across them."""
