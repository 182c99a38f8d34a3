"""One reader for each format that is no map. Each gives `Contents`, and interprets no cell.

`delimited` and `excel` read sheets, which may be laid out as a table, an `edge_list`, a `matrix`
or several `stacked` tables. `node_link` reads JSON, with the dialects of `netbox`, `yang` and
`neo4j_exports`. `graphml`, `gml` and `stp` read graph files, and `foreign` names what is refused.
"""
