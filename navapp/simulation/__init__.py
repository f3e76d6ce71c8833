"""Cars driving through traffic, in simulated time alone.

- A *scenario* holds everything that decides a drive: the same one always gives the same trips.
- A *tick* is the span for which traffic holds still. Every car re-routes at its start.
- A *frame* is the immutable record of one tick. A drive can be resumed from any of its frames.
"""
