"""The asset graph: records, then estimates, then plans, then the published files."""
