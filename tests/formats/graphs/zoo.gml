graph [
  Network "Rhein"
  label "Rhein"
  node [
    id 0
    label "Köln"
    Longitude 6.96
    Latitude 50.94
  ]
  node [
    id 1
    label "Bonn &amp; Beuel"
    Longitude 7.1
    Latitude 50.73
  ]
  node [
    id 2
    label "None"
    hyperedge 1
  ]
  node [
    id 3
    label "None"
  ]
  edge [
    source 0
    target 1
    id "e0"
    LinkLabel "10 Gb/s [lit] #1"
  ]
  edge [
    source 0
    target 1
    id "e1"
  ]
  edge [
    source 1
    target 2
  ]
  edge [
    source 2
    target 2
  ]
  edge [
    source 2
    target 3
  ]
]
