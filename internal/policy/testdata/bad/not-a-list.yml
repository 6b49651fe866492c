# line 2: allowed_os must be a list
allowed_os: macos, windows
