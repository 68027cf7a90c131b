"""From a timetable and the operator's own figures to the engine's lines and today's plan."""
