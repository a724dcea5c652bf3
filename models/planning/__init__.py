"""When to inspect and replace, and which jobs share a stop.

Days are numbered as `datetime.date.toordinal` numbers them, in the plant's time zone.
"""
