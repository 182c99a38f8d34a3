"""From a file's bytes to text, within the limits of size and nesting that every reader keeps.

`unpacking` loads the bytes, and `encoding` makes them UTF-8. `json_text` and `xml_text` parse that,
and `escapes` keeps a name text in a spreadsheet and in XML.
"""
