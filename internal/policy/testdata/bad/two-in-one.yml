# line 3: "macos, windows" is read as one OS
allowed_os:
  - macos, windows
