"""Is there long memory, how much, how sure is that, and does it change?"""
