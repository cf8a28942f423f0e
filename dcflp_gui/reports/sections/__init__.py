"""What the report says, a few sections a file. How it looks is up to `pdf` and `web_page`."""
