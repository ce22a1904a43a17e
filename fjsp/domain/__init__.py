"""The shop, its schedules and the rules that they obey.

The files here hold the types that users get from `fjsp`. The folders hold what works on those
types.
"""
