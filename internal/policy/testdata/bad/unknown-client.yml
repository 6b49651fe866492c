# line 3: unknown key "chrome" in minimum_client_version
minimum_client_version:
  chrome: 143
