"""Users' files as people really save them: encodings, delimiters, workbooks and the text of cells."""
