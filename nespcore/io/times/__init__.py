"""From a table's dates, clocks and zones to UTC. Start with origin_times.py."""
