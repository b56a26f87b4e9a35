"""Text files as people save them, and their validation against schemas/."""
