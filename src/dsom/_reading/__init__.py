"""Read users' data: `source` gives a file's lines, `formats` recognises and parses them, and
`datasets` makes checked data of what was found. `cleaning` holds the rules that all matrices share.
"""
