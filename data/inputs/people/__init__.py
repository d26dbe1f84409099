"""From people files to the person-period panel and its summaries. Person-level work stays in DuckDB."""
