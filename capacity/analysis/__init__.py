"""What is said about a timetable once it is drawn. Nothing here shares code with the search."""
