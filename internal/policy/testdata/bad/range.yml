# line 2: this address or range is not valid
disallowed_networks: [203.0.113.0/33]
