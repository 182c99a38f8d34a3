graph [
  node [ id 1 label "One" ]
  node [ id 2 label "Two" ]
  node [ id 3 label "Three" ]
  edge [ source 1 target 2 cost 1 ]
  edge [ source 3 target 2 cost 2 ]
  edge [ source 3 target 1 cost 4 ]
]
