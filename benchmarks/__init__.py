"""Speed and memory measurements. docs/performance.md holds their current figures."""
