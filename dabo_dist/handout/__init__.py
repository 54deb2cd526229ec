"""A plan as it is handed out: its facts, its files and its Gantt chart."""
