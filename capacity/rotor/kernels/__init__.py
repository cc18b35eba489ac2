"""The compiled core: functions on the integer arrays of a `Diagram`."""
