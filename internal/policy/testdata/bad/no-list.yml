# line 2: "tor.txt" is no range or AS number, and cannot be read as a list
disallowed_networks: [tor.txt]
