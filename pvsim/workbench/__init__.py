"""What a front needs beside the studies of `api.py`: the plants of a folder, their unsaved edits, and their runs.

Everything here takes and returns plain values, and knows nothing of HTTP.
"""
