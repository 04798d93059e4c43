graph [
  node [ id 0 label "Zürich" ]
  node [ id 1 label "Lyon" ]
  edge [ source 0 target 1 length 7.5 ]
]
