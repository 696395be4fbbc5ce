"""What a link does to traffic: the capacity shaper and the queue."""
