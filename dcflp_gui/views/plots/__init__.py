"""The plots below the loop. pyqtgraph is imported only once one of them has something to show."""
