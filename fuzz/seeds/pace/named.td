c site 1 "oslo"
c site 2 "bern"
c site 3 "cork"
c site 4 "Zürich"
s td 2 3 4
b 1 1 2 3
b 2 3 4
1 2
