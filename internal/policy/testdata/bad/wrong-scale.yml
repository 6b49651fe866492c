# line 2: "2025.06" is not a version of this client
minimum_client_version: {mobile: 2025.06}
