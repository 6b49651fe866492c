# line 2: expected one incident's ID
ignore: [{finding: k3v9}]
