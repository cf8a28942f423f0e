"""One search and one exact method for any track, with any rules."""
