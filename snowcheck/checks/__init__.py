"""The rules and nothing else. They open no file and name no product."""
