"""A shop's rules, translated once into the few primitives that engines and analyses read.

The checker does not read these. It holds a schedule to the rules as users state them.
"""
