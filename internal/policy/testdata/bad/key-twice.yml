# line 3: allowed_os is given twice
allowed_os: [macos]
Allowed_OS: [ios]
