"""Networks, edits, designs and errors: the data that every other layer speaks."""
