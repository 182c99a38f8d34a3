"""Reading the user's graph: a `scan` fills a `selection`, on which a design is posed."""
