# line 3: "4,40" is not a version of this client
minimum_client_version:
  desktop: 4,40
