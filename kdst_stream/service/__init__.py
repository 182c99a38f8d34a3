"""The watch loop, and the Protocols that adapters implement."""
