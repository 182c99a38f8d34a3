"""Which links one dig would cut.

precision   how wide a trench is, on a map that is drawn only so well
pieces      the routes as straight pieces, without what lies at a site's door
crowds      the places with so many links that their pairs are not worth listing
stretches   where one link runs near another
corridors   which of those stretches are long enough
finding     from those to trenches
sharing     the same stretches, between the paths of one terminal or the links of a design
"""
