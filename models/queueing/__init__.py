"""How many agents a queue of calls needs, and the service that so many give."""
