DELETE lease
