"""The loops that keep live designs in step with a stream of edits or with a database.

One thread owns the engines and repairs; `upkeep` searches on another. `watcher` serves any number
of stored designs, each through a `keeper`, and reads each topology once, through a `follower`.
`ports` has what an adapter must provide, and every timer takes its clock as an argument.
"""
