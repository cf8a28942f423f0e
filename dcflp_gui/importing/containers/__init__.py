"""From bytes to sheets of cells: text in any encoding, and workbooks."""
