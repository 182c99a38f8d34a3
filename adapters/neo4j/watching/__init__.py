"""What a watcher is given: a `database`, with shared graphs and the designs that it holds."""
