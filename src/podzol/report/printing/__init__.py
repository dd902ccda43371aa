"""A figure as PNG and PDF from one drawing, several times as fast as two calls of matplotlib's `savefig`.

That lays out each artist once per format, traces each letter anew, and repeats a map's borders for each panel.
"""
